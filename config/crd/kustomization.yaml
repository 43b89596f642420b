apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
- sojourn.dev_linkmodels.yaml
- sojourn.dev_pathbudgets.yaml
- sojourn.dev_pathsplits.yaml
- sojourn.dev_queueprofiles.yaml
- sojourn.dev_trafficprofiles.yaml
# Pruning a CRD would delete every object of its kind.
commonAnnotations:
  argocd.argoproj.io/sync-options: Delete=false
  kustomize.toolkit.fluxcd.io/prune: disabled
