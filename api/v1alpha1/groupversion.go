// Package v1alpha1 holds the types of the sojourn.dev/v1alpha1 API.
//
// The schema sets no defaults in a spec: an absent field means what its comment says, and the stored
// object stays equal to the manifest, so GitOps tools see no drift.
//
// +kubebuilder:object:generate=true
// +groupName=sojourn.dev
package v1alpha1

import (
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/schema"
)

// GroupVersion names this API.
var GroupVersion = schema.GroupVersion{Group: "sojourn.dev", Version: "v1alpha1"}

// AddToScheme registers every kind of this API.
func AddToScheme(scheme *runtime.Scheme) error {
	scheme.AddKnownTypes(GroupVersion,
		&TrafficProfile{}, &TrafficProfileList{},
		&LinkModel{}, &LinkModelList{},
		&QueueProfile{}, &QueueProfileList{},
		&PathSplit{}, &PathSplitList{},
		&PathBudget{}, &PathBudgetList{},
	)
	metav1.AddToGroupVersion(scheme, GroupVersion)
	return nil
}
