{{- /* Without the operator, nothing else would remove its finalizers. */ -}}
{{- define "sojourn.cleanupMetadata" -}}
name: sojourn-cleanup
annotations:
  helm.sh/hook: post-delete
  helm.sh/hook-weight: {{ quote . }}
  helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded
{{- end }}
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "sojourn.cleanupMetadata" 0 | nindent 2 }}
  namespace: {{ .Release.Namespace }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  {{- include "sojourn.cleanupMetadata" 0 | nindent 2 }}
rules:
- {apiGroups: [sojourn.dev], resources: [trafficprofiles], verbs: [list, patch]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  {{- include "sojourn.cleanupMetadata" 1 | nindent 2 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: sojourn-cleanup}
subjects:
- {kind: ServiceAccount, name: sojourn-cleanup, namespace: {{ .Release.Namespace | quote }}}
---
apiVersion: batch/v1
kind: Job
metadata:
  {{- include "sojourn.cleanupMetadata" 2 | nindent 2 }}
  namespace: {{ .Release.Namespace }}
spec:
  template:
    spec:
      serviceAccountName: sojourn-cleanup
      restartPolicy: Never
      {{- include "sojourn.pod" . | nindent 6 }}
      containers:
      - name: cleanup
        {{- include "sojourn.container" . | nindent 8 }}
        args: [cleanup]
        resources:
          {{- toYaml .Values.resources | nindent 10 }}
