# Merge this into the Application that has a PathSplit's route, with the names of your route and backends.
# Do not set RespectIgnoreDifferences: it would copy the live spec.rules over Git's, so no edit would apply.
spec:
  ignoreDifferences:
  - group: gateway.networking.k8s.io
    kind: HTTPRoute
    name: web
    jqPathExpressions:
    - .spec.rules[]?.backendRefs[]? | select(.name == "via-fibre" or .name == "via-lte") | .weight
  syncPolicy:
    syncOptions: [ApplyOutOfSyncOnly=true]
