# Merge this into a Flux Kustomization that has wait: true. Flux tries inProgress, failed and
# current in that order, and counts an object that matches none as in progress.
spec:
  healthCheckExprs:
  - apiVersion: sojourn.dev/v1alpha1
    kind: QueueProfile
    inProgress: &stale >-
      !has(status.conditions) || status.observedGeneration != metadata.generation
    failed: &broken >-
      status.conditions.exists(c, c.type == 'Stalled' && c.status == 'True' ||
      c.type in ['WithinBudget', 'Applied', 'ModelHolds', 'Observed'] && c.status == 'False' && c.reason != 'NoSeries')
    current: &ready >-
      status.conditions.exists(c, c.type == 'Ready' && c.status == 'True')
  - apiVersion: sojourn.dev/v1alpha1
    kind: PathSplit
    inProgress: *stale
    failed: *broken
    current: *ready
  - apiVersion: sojourn.dev/v1alpha1
    kind: PathBudget
    inProgress: *stale
    failed: *broken
    current: *ready
