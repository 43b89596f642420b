package manifest

import (
	"encoding/json"
	"fmt"

	apivalidation "k8s.io/apimachinery/pkg/api/validation"

	"github.com/sojourn-operator/sojourn/internal/cli/schema"
)

// etcd takes requests of up to etcdLimit by default. The API server's own fields, and a status, need some of it.
const etcdLimit, statusBytes = 1536 << 10, 64 << 10

// addedByKubectl is about what it adds to an object: its namespace, and the name of the annotation.
const addedByKubectl = 160

// sizeWarning says why a cluster would not take an object that its schema accepts, or returns "".
func sizeWarning(object schema.Object) string {
	text, _ := json.Marshal(object) // it was decoded from YAML
	switch size := len(text); {
	case size > etcdLimit-statusBytes:
		return fmt.Sprintf("at %d KiB it is too large for etcd, which stores %d KiB with the status: move each long schedule to a TrafficProfile or a LinkModel, and name it by trafficRef or linkRef", size>>10, etcdLimit>>10)
	case size > apivalidation.TotalAnnotationSizeLimitB-addedByKubectl:
		return fmt.Sprintf("at %d KiB it is too large for kubectl apply, which keeps a copy in an annotation of up to %d KiB: apply it with --server-side", size>>10, apivalidation.TotalAnnotationSizeLimitB>>10)
	}
	return ""
}
