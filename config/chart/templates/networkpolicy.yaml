{{- with .Values.networkPolicy }}
{{- if .enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "sojourn.metadata" (list $ "sojourn") | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "sojourn.labels" $ | nindent 6 }}
  policyTypes: [Ingress{{ if .egress }}, Egress{{ end }}]
  ingress:
  {{- range $port, $from := dict "webhooks" .webhooksFrom "metrics" .metricsFrom "probes" list }}
  - ports: [{port: {{ $port }}}]
    {{- with $from }}
    from: {{ toJson . }}
    {{- end }}
  {{- end }}
  {{- with .egress }}
  egress: {{ toJson . }}
  {{- end }}
{{- end }}
{{- end }}
