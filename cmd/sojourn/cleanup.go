package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/client-go/util/retry"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/controller/controllerutil"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/admission"
)

func cleanupCommand() *cobra.Command {
	var target clusterFlags
	var pods bool
	cmd := &cobra.Command{
		Use:   "cleanup",
		Short: "After an uninstall, remove Sojourn's finalizers from every namespace",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			config, scheme, err := target.load()
			if err != nil {
				return err
			}
			c, err := client.New(config, client.Options{Scheme: scheme})
			if err != nil {
				return err
			}
			err = retry.RetryOnConflict(retry.DefaultBackoff, func() error { return removeFinalizers(cmd.Context(), c, cmd.OutOrStdout()) })
			if pods {
				err = errors.Join(err, liftGates(cmd.Context(), c, cmd.OutOrStdout()))
			}
			return err
		},
	}
	target.register(cmd, "")
	cmd.Flags().BoolVar(&pods, "pods", false, "also let every waiting pod go, whatever its budget")
	return cmd
}

func removeFinalizers(ctx context.Context, c client.Client, out io.Writer) error {
	var profiles v1alpha1.TrafficProfileList
	if err := c.List(ctx, &profiles); err != nil && !meta.IsNoMatchError(err) {
		return err
	}
	var errs []error
	for _, profile := range profiles.Items {
		if before := profile.DeepCopy(); controllerutil.RemoveFinalizer(&profile, v1alpha1.FinalizerInUse) {
			errs = append(errs, patch(ctx, c, out, "TrafficProfile", &profile, client.MergeFromWithOptions(before, client.MergeFromWithOptimisticLock{})))
		}
	}
	return errors.Join(errs...)
}

func liftGates(ctx context.Context, c client.Client, out io.Writer) error {
	var pods corev1.PodList
	errs := []error{c.List(ctx, &pods, client.HasLabels{v1alpha1.LabelQueueProfile})}
	lift := client.RawPatch(types.StrategicMergePatchType, fmt.Appendf(nil, `{"spec":{"schedulingGates":[{"$patch":"delete","name":%q}]}}`, v1alpha1.SchedulingGate))
	for _, pod := range pods.Items {
		if admission.IsGated(&pod) {
			errs = append(errs, patch(ctx, c, out, "Pod", &pod, lift))
		}
	}
	return errors.Join(errs...)
}

func patch(ctx context.Context, c client.Client, out io.Writer, kind string, object client.Object, change client.Patch) error {
	if err := client.IgnoreNotFound(c.Patch(ctx, object, change)); err != nil {
		return fmt.Errorf("%s %s: %w", kind, client.ObjectKeyFromObject(object), err)
	}
	_, err := fmt.Fprintln(out, kind, client.ObjectKeyFromObject(object), "is free")
	return err
}
