apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "sojourn.metadata" (list . "sojourn") | nindent 2 }}
{{- range .Files.Get "files/role.yaml" | splitList "---\n" }}
{{- with fromYaml . }}
{{- $metadata := include "sojourn.metadata" (list $ "sojourn") | fromYaml }}
{{- if eq .kind "ClusterRole" }}{{ $_ := unset $metadata "namespace" }}{{ end }}
---
{{ set . "metadata" $metadata | toYaml }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ .kind }}Binding
metadata:
  {{- toYaml $metadata | nindent 2 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: {{ .kind }}, name: sojourn}
subjects:
- {kind: ServiceAccount, name: sojourn, namespace: {{ $.Release.Namespace | quote }}}
{{- end }}
{{- end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: sojourn-view
  labels:
    {{- include "sojourn.labels" . | nindent 4 }}
    rbac.authorization.k8s.io/aggregate-to-view: "true"
rules:
- apiGroups: [sojourn.dev]
  resources: [trafficprofiles, linkmodels, queueprofiles, pathsplits, pathbudgets]
  verbs: [get, list, watch]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: sojourn-edit
  labels:
    {{- include "sojourn.labels" . | nindent 4 }}
    rbac.authorization.k8s.io/aggregate-to-edit: "true"
rules:
- apiGroups: [sojourn.dev]
  resources: [trafficprofiles, linkmodels, queueprofiles, pathsplits, pathbudgets]
  verbs: [create, update, patch, delete, deletecollection]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: sojourn-metrics-reader
  labels:
    {{- include "sojourn.labels" . | nindent 4 }}
rules:
- nonResourceURLs: [/metrics]
  verbs: [get]
