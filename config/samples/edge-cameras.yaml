# Cameras on an edge uplink. Each pod of the Deployment is one camera, and starts only while at most
# 1 packet in 1000 would be lost or take more than 22 ms. Eight fit; scale past that and the rest wait.
apiVersion: sojourn.dev/v1alpha1
kind: TrafficProfile
metadata: {name: camera}
spec:
  # 25 frames a second: a key frame of 36 packets, and then 9 small ones.
  periodic: {period: 40ms}
  batch: {pattern: [36, 12, 12, 12, 12, 12, 12, 12, 12, 12]}
  size: {distribution: Fixed, mean: 1400}
---
apiVersion: sojourn.dev/v1alpha1
kind: LinkModel
metadata: {name: edge-uplink}
spec: {rate: 50Mbit/s, buffer: 300}
---
apiVersion: sojourn.dev/v1alpha1
kind: QueueProfile
metadata: {name: edge-cameras}
spec:
  linkRef: {name: edge-uplink}
  objectives:
  - {name: live-view, delay: 22ms, maxProbability: 0.001}
  admission: {mode: Enforce}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: edge-cameras}
spec:
  replicas: 6
  # On a full link there is no room for a surge pod, so an old one must leave first.
  strategy:
    rollingUpdate: {maxUnavailable: 1, maxSurge: 0}
  selector:
    matchLabels: {app: edge-cameras}
  template:
    metadata:
      labels:
        app: edge-cameras
        sojourn.dev/queue-profile: edge-cameras
        sojourn.dev/traffic-profile: camera
    spec:
      containers:
      - {name: camera, image: example.com/camera:1}
