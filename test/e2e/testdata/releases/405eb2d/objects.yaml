apiVersion: v1
items:
- apiVersion: sojourn.dev/v1alpha1
  kind: LinkModel
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"sojourn.dev/v1alpha1","kind":"LinkModel","metadata":{"annotations":{},"name":"constant","namespace":"stored"},"spec":{"buffer":50,"drop":{"exponent":2,"points":[{"probability":0,"queueLength":20},{"probability":1,"queueLength":50}]},"propagationDelay":"2ms","rate":"100/s"}}
    creationTimestamp: "2026-12-20T05:50:06Z"
    generation: 1
    name: constant
    namespace: stored
    resourceVersion: "291"
    uid: 2ee0af21-3afa-4a60-8826-3975438c0551
  spec:
    buffer: 50
    drop:
      exponent: 2
      points:
      - probability: 0
        queueLength: 20
      - probability: 1
        queueLength: 50
    propagationDelay: 2ms
    rate: 100/s
  status:
    conditions:
    - lastTransitionTime: "2026-12-20T05:50:06Z"
      message: this status answers the spec
      observedGeneration: 1
      reason: Analyzed
      status: "True"
      type: Ready
    meanRate: 100
    observedGeneration: 1
    rateUnit: work/s
    rateVariance: 0
- apiVersion: sojourn.dev/v1alpha1
  kind: LinkModel
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"sojourn.dev/v1alpha1","kind":"LinkModel","metadata":{"annotations":{},"name":"markov","namespace":"stored"},"spec":{"markov":{"initialState":"high","states":[{"meanDuration":"1s","name":"high","next":[{"state":"low","weight":2}],"rate":"100/s"},{"meanDuration":"100ms","name":"low","rate":"40/s"}]}}}
    creationTimestamp: "2026-12-20T05:50:06Z"
    generation: 1
    name: markov
    namespace: stored
    resourceVersion: "298"
    uid: 6da21a87-0c7d-4529-b459-ca7f812a794f
  spec:
    markov:
      initialState: high
      states:
      - meanDuration: 1s
        name: high
        next:
        - state: low
          weight: 2
        rate: 100/s
      - meanDuration: 100ms
        name: low
        rate: 40/s
  status:
    conditions:
    - lastTransitionTime: "2026-12-20T05:50:06Z"
      message: this status answers the spec
      observedGeneration: 1
      reason: Analyzed
      status: "True"
      type: Ready
    meanRate: 94.5455
    observedGeneration: 1
    rateUnit: work/s
    rateVariance: 297.521
- apiVersion: sojourn.dev/v1alpha1
  kind: LinkModel
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"sojourn.dev/v1alpha1","kind":"LinkModel","metadata":{"annotations":{},"name":"schedule","namespace":"stored"},"spec":{"schedule":{"repeat":true,"steps":[{"duration":"1s","rate":"100/s","stages":2},{"duration":"2s","rate":"50/s"}]}}}
    creationTimestamp: "2026-12-20T05:50:06Z"
    generation: 1
    name: schedule
    namespace: stored
    resourceVersion: "293"
    uid: c73a077c-de0a-4a73-b50a-f3f0b90fd180
  spec:
    schedule:
      repeat: true
      steps:
      - duration: 1s
        rate: 100/s
        stages: 2
      - duration: 2s
        rate: 50/s
  status:
    conditions:
    - lastTransitionTime: "2026-12-20T05:50:06Z"
      message: this status answers the spec
      observedGeneration: 1
      reason: Analyzed
      status: "True"
      type: Ready
    meanRate: 66.6667
    observedGeneration: 1
    rateUnit: work/s
    rateVariance: 555.556
- apiVersion: sojourn.dev/v1alpha1
  kind: LinkModel
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"sojourn.dev/v1alpha1","kind":"LinkModel","metadata":{"annotations":{},"name":"synced","namespace":"stored"},"spec":{"schedule":{"steps":[{"rate":"100/s"},{"rate":"50/s"}],"syncWith":"day"}}}
    creationTimestamp: "2026-12-20T05:50:06Z"
    generation: 1
    name: synced
    namespace: stored
    resourceVersion: "295"
    uid: 58c094a0-cbc3-450d-a1e9-37a99bafdced
  spec:
    schedule:
      steps:
      - rate: 100/s
      - rate: 50/s
      syncWith: day
  status:
    conditions:
    - lastTransitionTime: "2026-12-20T05:50:06Z"
      message: this status answers the spec
      observedGeneration: 1
      reason: Analyzed
      status: "True"
      type: Ready
    observedGeneration: 1
    rateUnit: work/s
- apiVersion: sojourn.dev/v1alpha1
  kind: PathSplit
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"sojourn.dev/v1alpha1","kind":"PathSplit","metadata":{"annotations":{},"name":"applied","namespace":"stored"},"spec":{"applyTo":{"httpRoute":{"name":"web"}},"minimize":{"delay":"100ms"},"paths":[{"backend":"east","flows":[{"count":2,"name":"own","trafficRef":{"name":"markov"}}],"linkRef":{"name":"constant"},"name":"a"},{"backend":"west","flows":[{"name":"own","traffic":{"poisson":{"rate":"5/s"}}}],"link":{"buffer":50,"drop":{"exponent":2,"points":[{"probability":0,"queueLength":20},{"probability":1,"queueLength":50}]},"propagationDelay":"2ms","rate":"60/s"},"name":"b"}],"trafficRef":{"name":"markov"}}}
    creationTimestamp: "2026-12-20T05:50:06Z"
    generation: 1
    name: applied
    namespace: stored
    resourceVersion: "314"
    uid: 1ba3532d-5b06-438b-bcca-24dc44e238b8
  spec:
    applyTo:
      httpRoute:
        name: web
    minimize:
      delay: 100ms
    paths:
    - backend: east
      flows:
      - count: 2
        name: own
        trafficRef:
          name: markov
      linkRef:
        name: constant
      name: a
    - backend: west
      flows:
      - name: own
        traffic:
          poisson:
            rate: 5/s
      link:
        buffer: 50
        drop:
          exponent: 2
          points:
          - probability: 0
            queueLength: 20
          - probability: 1
            queueLength: 50
        propagationDelay: 2ms
        rate: 60/s
      name: b
    trafficRef:
      name: markov
  status:
    bestSinglePath:
    - name: a
      upToRate: 90.4
    conditions:
    - lastTransitionTime: "2026-12-20T05:50:07Z"
      message: this status answers the spec
      observedGeneration: 1
      reason: Analyzed
      status: "True"
      type: Ready
    - lastTransitionTime: "2026-12-20T05:50:07Z"
      message: a 100%, b 0%
      observedGeneration: 1
      reason: WithinCapacity
      status: "True"
      type: WithinBudget
    - lastTransitionTime: "2026-12-20T05:50:07Z"
      message: 'the cluster has no HTTPRoute kind: install the Gateway API''s CRDs'
      observedGeneration: 1
      reason: GatewayAPINotInstalled
      status: "False"
      type: Applied
    curve:
    - meanDelaySeconds: 0.0177696
      rate: 7.27
      shares:
      - 0.853516
      - 0.146484
    - meanDelaySeconds: 0.0235223
      rate: 14.54
      shares:
      - 0.704102
      - 0.295898
    - meanDelaySeconds: 0.0340296
      rate: 21.81
      shares:
      - 0.654785
      - 0.345215
    - meanDelaySeconds: 0.0583326
      rate: 29.08
      shares:
      - 0.634277
      - 0.365723
    - meanDelaySeconds: 0.127152
      rate: 36.35
      shares:
      - 0.5625
      - 0.4375
    - meanDelaySeconds: 0.208491
      rate: 43.62
      shares:
      - 0.425293
      - 0.574707
    - meanDelaySeconds: 0.239016
      rate: 50.89
      shares:
      - 0.360352
      - 0.639648
    - meanDelaySeconds: 0.255088
      rate: 58.16
      shares:
      - 0.313965
      - 0.686035
    - meanDelaySeconds: 0.264233
      rate: 65.43
      shares:
      - 0.278809
      - 0.721191
    - meanDelaySeconds: 0.269597
      rate: 72.7
      shares:
      - 0.250977
      - 0.749023
    - meanDelaySeconds: 0.272764
      rate: 79.97
      shares:
      - 0.228027
      - 0.771973
    - meanDelaySeconds: 0.274527
      rate: 87.24
      shares:
      - 0.208984
      - 0.791016
    - meanDelaySeconds: 0.275332
      rate: 94.51
      shares:
      - 0.193359
      - 0.806641
    - meanDelaySeconds: 0.275635
      rate: 101.78
      shares:
      - 0.179688
      - 0.820312
    - meanDelaySeconds: 0.275582
      rate: 109.05
      shares:
      - 0.167969
      - 0.832031
    - meanDelaySeconds: 0.275349
      rate: 116.32
      shares:
      - 0.157715
      - 0.842285
    - meanDelaySeconds: 0.275084
      rate: 123.59
      shares:
      - 0.148438
      - 0.851562
    - meanDelaySeconds: 0.274761
      rate: 130.86
      shares:
      - 0.140625
      - 0.859375
    - meanDelaySeconds: 0.274582
      rate: 138.13
      shares:
      - 0.133301
      - 0.866699
    - meanDelaySeconds: 0.274516
      rate: 142.492
      shares:
      - 0.129395
      - 0.870605
    inputDigest: 8079678fc7fbf850d2517b1feaa8c891
    loss: 1.99641e-09
    meanDelaySeconds: 0.0159957
    method:
      kind: Exact
      name: QBD
    observedGeneration: 1
    paths:
    - loss: 1.99641e-09
      meanDelaySeconds: 0.0159957
      name: a
      share: 1
      utilization: 0.144
      weight: 1000
    - name: b
      share: 0
      utilization: 0.0833333
      weight: 0
    proportional:
      loss: 6.4944e-11
      meanDelaySeconds: 0.0176975
      violationProbability: 0.00373155
    rateUnit: work/s
    singlePathBelow: 4.82801
    violationProbability: 0.00160643
- apiVersion: sojourn.dev/v1alpha1
  kind: PathSplit
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"sojourn.dev/v1alpha1","kind":"PathSplit","metadata":{"annotations":{},"name":"inline","namespace":"stored"},"spec":{"paths":[{"link":{"rate":"70/s"},"name":"a"},{"link":{"markov":{"initialState":"high","states":[{"meanDuration":"1s","name":"high","next":[{"state":"low","weight":2}],"rate":"100/s"},{"meanDuration":"100ms","name":"low","rate":"40/s"}]}},"name":"b"}],"traffic":{"poisson":{"rate":"80/s"}}}}
    creationTimestamp: "2026-12-20T05:50:06Z"
    generation: 1
    name: inline
    namespace: stored
    resourceVersion: "313"
    uid: a37c9ba8-4e45-41d9-98ca-dc22b4ecc9d2
  spec:
    paths:
    - link:
        rate: 70/s
      name: a
    - link:
        markov:
          initialState: high
          states:
          - meanDuration: 1s
            name: high
            next:
            - state: low
              weight: 2
            rate: 100/s
          - meanDuration: 100ms
            name: low
            rate: 40/s
      name: b
    traffic:
      poisson:
        rate: 80/s
  status:
    bestSinglePath:
    - name: b
      upToRate: 94.5455
    conditions:
    - lastTransitionTime: "2026-12-20T05:50:07Z"
      message: this status answers the spec
      observedGeneration: 1
      reason: Analyzed
      status: "True"
      type: Ready
    - lastTransitionTime: "2026-12-20T05:50:07Z"
      message: a 41.5%, b 58.5%
      observedGeneration: 1
      reason: WithinCapacity
      status: "True"
      type: WithinBudget
    curve:
    - meanDelaySeconds: 0.0124198
      rate: 8.22727
      shares:
      - 0
      - 1
    - meanDelaySeconds: 0.0136284
      rate: 16.4545
      shares:
      - 0.202148
      - 0.797852
    - meanDelaySeconds: 0.0146682
      rate: 24.6818
      shares:
      - 0.295898
      - 0.704102
    - meanDelaySeconds: 0.0157546
      rate: 32.9091
      shares:
      - 0.342285
      - 0.657715
    - meanDelaySeconds: 0.0169545
      rate: 41.1364
      shares:
      - 0.369629
      - 0.630371
    - meanDelaySeconds: 0.0183119
      rate: 49.3636
      shares:
      - 0.386719
      - 0.613281
    - meanDelaySeconds: 0.0198714
      rate: 57.5909
      shares:
      - 0.398438
      - 0.601562
    - meanDelaySeconds: 0.0216866
      rate: 65.8182
      shares:
      - 0.40625
      - 0.59375
    - meanDelaySeconds: 0.0238281
      rate: 74.0455
      shares:
      - 0.411621
      - 0.588379
    - meanDelaySeconds: 0.026393
      rate: 82.2727
      shares:
      - 0.415527
      - 0.584473
    - meanDelaySeconds: 0.0295211
      rate: 90.5
      shares:
      - 0.417969
      - 0.582031
    - meanDelaySeconds: 0.0334222
      rate: 98.7273
      shares:
      - 0.419922
      - 0.580078
    - meanDelaySeconds: 0.0384262
      rate: 106.955
      shares:
      - 0.421387
      - 0.578613
    - meanDelaySeconds: 0.0450837
      rate: 115.182
      shares:
      - 0.422363
      - 0.577637
    - meanDelaySeconds: 0.0543865
      rate: 123.409
      shares:
      - 0.42334
      - 0.57666
    - meanDelaySeconds: 0.0683184
      rate: 131.636
      shares:
      - 0.423828
      - 0.576172
    - meanDelaySeconds: 0.0915098
      rate: 139.864
      shares:
      - 0.424316
      - 0.575684
    - meanDelaySeconds: 0.137852
      rate: 148.091
      shares:
      - 0.424805
      - 0.575195
    - meanDelaySeconds: 0.276817
      rate: 156.318
      shares:
      - 0.425293
      - 0.574707
    - meanDelaySeconds: 0.693558
      rate: 161.255
      shares:
      - 0.425293
      - 0.574707
    inputDigest: 4446a3210343ca898a38eb02c477d029
    loss: 0
    meanDelaySeconds: 0.0256351
    method:
      kind: Exact
      name: QBD
    observedGeneration: 1
    paths:
    - loss: 0
      meanDelaySeconds: 0.0271513
      name: a
      share: 0.414617
      utilization: 0.473848
      weight: 415
    - loss: 0
      meanDelaySeconds: 0.0245612
      name: b
      share: 0.585383
      utilization: 0.495324
      weight: 585
    proportional:
      loss: 0
      meanDelaySeconds: 0.0256589
    rateUnit: work/s
    singlePathBelow: 9.59679
- apiVersion: sojourn.dev/v1alpha1
  kind: QueueProfile
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"sojourn.dev/v1alpha1","kind":"QueueProfile","metadata":{"annotations":{"note":"naïve ≤ 1e-9"},"labels":{"team":"edge"},"name":"admitting","namespace":"stored"},"spec":{"admission":{"mode":"Warn","namespaceSelector":{"matchExpressions":[{"key":"tier","operator":"In","values":["gold"]}],"matchLabels":{"team":"edge"}}},"flows":[{"count":2,"name":"calls","trafficRef":{"name":"markov"}}],"linkRef":{"name":"constant"},"objectives":[{"delay":"300ms","deliveredOnly":true,"flow":"calls","maxProbability":0.001,"name":"late"},{"meanDelay":"100ms","name":"mean"},{"maxLoss":0.1,"name":"loss"}],"recommendDrop":{"family":"Power","maxBuffer":60}}}
      note: naïve ≤ 1e-9
    creationTimestamp: "2026-12-20T05:50:06Z"
    generation: 1
    labels:
      team: edge
    name: admitting
    namespace: stored
    resourceVersion: "333"
    uid: a19914cf-2447-4c54-861f-8c6f45d9484f
  spec:
    admission:
      mode: Warn
      namespaceSelector:
        matchExpressions:
        - key: tier
          operator: In
          values:
          - gold
        matchLabels:
          team: edge
    flows:
    - count: 2
      name: calls
      trafficRef:
        name: markov
    linkRef:
      name: constant
    objectives:
    - delay: 300ms
      deliveredOnly: true
      flow: calls
      maxProbability: 0.001
      name: late
    - meanDelay: 100ms
      name: mean
    - maxLoss: 0.1
      name: loss
    recommendDrop:
      family: Power
      maxBuffer: 60
  status:
    admission:
      admittedPods: 0
      room:
      - pods: 5
        trafficProfile: markov
      - pods: 12
        trafficProfile: on-off
      - pods: 33
        trafficProfile: periodic
      - pods: 2
        trafficProfile: poisson
      - pods: 5
        trafficProfile: schedule
      waitingPods: 0
    conditions:
    - lastTransitionTime: "2026-12-20T05:50:06Z"
      message: this status answers the spec
      observedGeneration: 1
      reason: Analyzed
      status: "True"
      type: Ready
    - lastTransitionTime: "2026-12-20T05:50:06Z"
      message: every objective is met
      observedGeneration: 1
      reason: ObjectivesMet
      status: "True"
      type: WithinBudget
    - lastTransitionTime: "2026-12-20T05:50:59Z"
      message: status.recommendedDrop meets every objective
      observedGeneration: 1
      reason: DropFunctionFound
      status: "True"
      type: DropRecommended
    flows:
    - delaySeconds:
        p50: 0.0108726
        p99: 0.0630435
        p999: 0.0955954
      fairShare: 1
      loss: 1.61281e-12
      meanDelaySeconds: 0.0149496
      name: calls
    headroom:
      linkScale: 0.53941
      trafficScale: 2.33
    inputDigest: f4a360dcaf122d488879d40107536a4a
    loss: 1.61281e-12
    meanDelaySeconds: 0.0149496
    meanQueueLength: 0.124316
    meanWaitSeconds: 0.00124316
    method:
      kind: Exact
      name: QBD
    objectives:
    - error: 1.21e-18
      limit: 0.001
      met: true
      name: late
      predicted: 2.13323e-09
    - error: 1.29e-12
      limit: 0.1
      met: true
      name: mean
      predicted: 0.0149496
    - error: 1e-18
      limit: 0.1
      met: true
      name: loss
      predicted: 1.61281e-12
    observedGeneration: 1
    rateUnit: work/s
    recommendedDrop:
      buffer: 60
      drop:
        points: []
      loss: 2.16056e-26
      objectives:
      - met: true
        name: late
        predicted: 2.13366e-09
      - met: true
        name: mean
        predicted: 0.0149496
      - met: true
        name: loss
        predicted: 2.16056e-26
      tc: pfifo limit 59
    utilization: 0.096
    worstObjective:
      limit: 0.1
      name: mean
      predicted: 0.0149496
- apiVersion: sojourn.dev/v1alpha1
  kind: QueueProfile
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"sojourn.dev/v1alpha1","kind":"QueueProfile","metadata":{"annotations":{},"name":"every-source","namespace":"stored"},"spec":{"flows":[{"name":"a","traffic":{"periodic":{"period":"500ms"},"size":{"components":[{"mean":0.5,"weight":3},{"mean":2,"weight":1}],"distribution":"Empirical","unit":"Work"}}},{"name":"b","traffic":{"onOff":{"meanOff":"2s","meanOn":"1s","offTailIndex":1.5,"onTailIndex":1.9,"peakRate":"10/s"}}},{"name":"c","traffic":{"markov":{"initialState":"high","states":[{"meanDuration":"1s","name":"high","next":[{"state":"low","weight":2}],"rate":"100/s"},{"meanDuration":"100ms","name":"low","rate":"40/s"}]},"size":{"distribution":"Erlang","mean":0.1,"stages":2,"unit":"Work"}}}],"link":{"markov":{"initialState":"high","states":[{"meanDuration":"1s","name":"high","next":[{"state":"low","weight":2}],"rate":"100/s"},{"meanDuration":"100ms","name":"low","rate":"40/s"}]}}}}
    creationTimestamp: "2026-12-20T05:50:06Z"
    generation: 1
    name: every-source
    namespace: stored
    resourceVersion: "320"
    uid: a953ca13-bc37-4817-992e-1ff25cdd194f
  spec:
    flows:
    - name: a
      traffic:
        periodic:
          period: 500ms
        size:
          components:
          - mean: 0.5
            weight: 3
          - mean: 2
            weight: 1
          distribution: Empirical
          unit: Work
    - name: b
      traffic:
        onOff:
          meanOff: 2s
          meanOn: 1s
          offTailIndex: 1.5
          onTailIndex: 1.9
          peakRate: 10/s
    - name: c
      traffic:
        markov:
          initialState: high
          states:
          - meanDuration: 1s
            name: high
            next:
            - state: low
              weight: 2
            rate: 100/s
          - meanDuration: 100ms
            name: low
            rate: 40/s
        size:
          distribution: Erlang
          mean: 0.1
          stages: 2
          unit: Work
    link:
      markov:
        initialState: high
        states:
        - meanDuration: 1s
          name: high
          next:
          - state: low
            weight: 2
          rate: 100/s
        - meanDuration: 100ms
          name: low
          rate: 40/s
  status:
    conditions:
    - lastTransitionTime: "2026-12-20T05:50:10Z"
      message: this status answers the spec
      observedGeneration: 1
      reason: Analyzed
      status: "True"
      type: Ready
    - lastTransitionTime: "2026-12-20T05:50:10Z"
      message: every objective is met
      observedGeneration: 1
      reason: ObjectivesMet
      status: "True"
      type: WithinBudget
    flows:
    - delaySeconds:
        p50: 0.005
        p99: 0.0500069
        p999: 0.071999
      fairShare: 0.120375
      loss: 0
      meanDelaySeconds: 0.0104673
      name: a
    - delaySeconds:
        p50: 0.00769708
        p99: 0.059555
        p999: 0.102135
      fairShare: 0.229286
      loss: 0
      meanDelaySeconds: 0.0115744
      name: b
    - delaySeconds:
        p50: 0.00101818
        p99: 0.0219296
        p999: 0.0571232
      fairShare: 0.650339
      loss: 0
      meanDelaySeconds: 0.00199848
      name: c
    inputDigest: 4052ccb8b61164f7562fa5e2a62b1683
    loss: 0
    meanDelaySeconds: 0.00247526
    meanQueueLength: 0.246821
    meanWaitSeconds: 0.000859546
    method:
      kind: Simulated
      name: Simulation
      note: under Pareto periods, rare very long bursts can make the true figures
        higher than the intervals say
    observedGeneration: 1
    rateUnit: work/s
    utilization: 0.153766
- apiVersion: sojourn.dev/v1alpha1
  kind: QueueProfile
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"sojourn.dev/v1alpha1","kind":"QueueProfile","metadata":{"annotations":{},"name":"over-time","namespace":"stored"},"spec":{"flows":[{"name":"day","traffic":{"schedule":{"repeat":true,"steps":[{"duration":"1s","rate":"60/s"},{"duration":"2s","rate":"10/s"}]}}}],"horizon":"5s","initialQueueLength":3,"link":{"buffer":50,"drop":{"exponent":2,"points":[{"probability":0,"queueLength":20},{"probability":1,"queueLength":50}]},"propagationDelay":"2ms","schedule":{"steps":[{"rate":"100/s"},{"rate":"50/s"}],"syncWith":"day"}},"method":"Auto","objectives":[{"maxProbability":1e-9,"name":"backlog","over":"Peak","queueLength":15}],"timelinePoints":4}}
    creationTimestamp: "2026-12-20T05:50:06Z"
    generation: 1
    name: over-time
    namespace: stored
    resourceVersion: "322"
    uid: dfc4db5b-cac5-4168-83b3-b581b1aa6528
  spec:
    flows:
    - name: day
      traffic:
        schedule:
          repeat: true
          steps:
          - duration: 1s
            rate: 60/s
          - duration: 2s
            rate: 10/s
    horizon: 5s
    initialQueueLength: 3
    link:
      buffer: 50
      drop:
        exponent: 2
        points:
        - probability: 0
          queueLength: 20
        - probability: 1
          queueLength: 50
      propagationDelay: 2ms
      schedule:
        steps:
        - rate: 100/s
        - rate: 50/s
        syncWith: day
    method: Auto
    objectives:
    - maxProbability: 1e-09
      name: backlog
      over: Peak
      queueLength: 15
    timelinePoints: 4
  status:
    conditions:
    - lastTransitionTime: "2026-12-20T05:50:06Z"
      message: this status answers the spec
      observedGeneration: 1
      reason: Analyzed
      status: "True"
      type: Ready
    - lastTransitionTime: "2026-12-20T05:50:06Z"
      message: objective "backlog" is predicted at 0.000281, and its limit is 1e-09
      observedGeneration: 1
      reason: ObjectiveViolated
      status: "False"
      type: WithinBudget
    flows:
    - delaySeconds:
        p50: 0.0195077
        p99: 0.124358
        p999: 0.2065
      fairShare: 1
      loss: 8.87599e-08
      meanDelaySeconds: 0.0275895
      name: day
    headroom:
      linkScale: 2.4995
      trafficScale: 0.40008
    inputDigest: 4b43bc3ba060c94a96433c43839a676e
    loss: 8.87599e-08
    meanDelaySeconds: 0.0275895
    meanQueueLength: 0.778436
    meanWaitSeconds: 0.00976538
    method:
      kind: Exact
      name: Uniformization
    objectives:
    - error: 3.18e-09
      limit: 1e-09
      met: false
      name: backlog
      peak: 0.000281106
      peakAtSeconds: 1
      predicted: 8.50912e-05
      timeline:
      - 9.76956e-06
      - 6.67895e-12
      - 0.000265512
      - 2.24571e-10
    observedGeneration: 1
    rateUnit: work/s
    timeline:
      atSeconds:
      - 1.25
      - 2.5
      - 3.75
      - 5
      meanQueueLength:
      - 0.287246
      - 0.25
      - 1.49817
      - 0.250001
      meanWaitSeconds:
      - 0.00574492
      - 0.005
      - 0.0149823
      - 0.00500003
    utilization: 0.428571
    worstObjective:
      limit: 1e-09
      name: backlog
      predicted: 0.000281106
- apiVersion: sojourn.dev/v1alpha1
  kind: QueueProfile
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"sojourn.dev/v1alpha1","kind":"QueueProfile","metadata":{"annotations":{},"name":"random-steps","namespace":"stored"},"spec":{"flows":[{"name":"a","traffic":{"schedule":{"steps":[{"duration":"1s","rate":"10/s","stages":2}]}}}],"link":{"schedule":{"repeat":true,"steps":[{"duration":"1s","rate":"100/s","stages":2},{"duration":"2s","rate":"50/s"}]}}}}
    creationTimestamp: "2026-12-20T05:50:06Z"
    generation: 1
    name: random-steps
    namespace: stored
    resourceVersion: "321"
    uid: c63067aa-581f-4f61-b318-e3584babe581
  spec:
    flows:
    - name: a
      traffic:
        schedule:
          steps:
          - duration: 1s
            rate: 10/s
            stages: 2
    link:
      schedule:
        repeat: true
        steps:
        - duration: 1s
          rate: 100/s
          stages: 2
        - duration: 2s
          rate: 50/s
  status:
    conditions:
    - lastTransitionTime: "2026-12-20T05:50:11Z"
      message: this status answers the spec
      observedGeneration: 1
      reason: Analyzed
      status: "True"
      type: Ready
    - lastTransitionTime: "2026-12-20T05:50:11Z"
      message: every objective is met
      observedGeneration: 1
      reason: ObjectivesMet
      status: "True"
      type: WithinBudget
    flows:
    - delaySeconds:
        p50: 0.012967
        p99: 0.104041
        p999: 0.160967
      fairShare: 1
      loss: 0
      meanDelaySeconds: 0.0202718
      name: a
    inputDigest: cd482a5998e6b2944ccda935dc34c675
    loss: 0
    meanDelaySeconds: 0.0202718
    meanQueueLength: 0.201728
    meanWaitSeconds: 0.00365305
    method:
      kind: Simulated
      name: Simulation
    observedGeneration: 1
    rateUnit: work/s
    timeline:
      atSeconds:
      - 1
      - 3
      meanQueueLength:
      - 0.110195
      - 0.248343
      meanWaitSeconds:
      - 0.00220113
      - 0.00248248
    utilization: 0.15
- apiVersion: sojourn.dev/v1alpha1
  kind: QueueProfile
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"sojourn.dev/v1alpha1","kind":"QueueProfile","metadata":{"annotations":{},"name":"stalled","namespace":"stored"},"spec":{"flows":[{"name":"unsized","traffic":{"poisson":{"rate":"30/s"}}}],"link":{"rate":"1Mbit/s"}}}
    creationTimestamp: "2026-12-20T05:50:06Z"
    generation: 1
    name: stalled
    namespace: stored
    resourceVersion: "309"
    uid: bc51b1aa-3c8f-4e87-a1aa-3a73bd814704
  spec:
    flows:
    - name: unsized
      traffic:
        poisson:
          rate: 30/s
    link:
      rate: 1Mbit/s
  status:
    conditions:
    - lastTransitionTime: "2026-12-20T05:50:06Z"
      message: 'spec.flows[0]: Invalid value: spec.link.rate is in bits, so set spec.flows[0].traffic.size,
        in Bytes'
      observedGeneration: 1
      reason: InvalidSpec
      status: "False"
      type: Ready
    - lastTransitionTime: "2026-12-20T05:50:06Z"
      message: 'spec.flows[0]: Invalid value: spec.link.rate is in bits, so set spec.flows[0].traffic.size,
        in Bytes'
      observedGeneration: 1
      reason: InvalidSpec
      status: "True"
      type: Stalled
    observedGeneration: 1
- apiVersion: sojourn.dev/v1alpha1
  kind: QueueProfile
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"sojourn.dev/v1alpha1","kind":"QueueProfile","metadata":{"annotations":{},"name":"throughput","namespace":"stored"},"spec":{"correlatedFlows":true,"flows":[{"name":"a","traffic":{"poisson":{"rate":"30/s"}}},{"name":"b","traffic":{"poisson":{"rate":"90/s"}}}],"link":{"rate":"100/s"},"objectives":[{"flow":"a","maxProbability":0.01,"minThroughput":"15/s","name":"share","within":"60s"}]}}
    creationTimestamp: "2026-12-20T05:50:06Z"
    generation: 1
    name: throughput
    namespace: stored
    resourceVersion: "317"
    uid: 35d61f50-3ea7-4e3e-ac2e-5fee91cb9fa4
  spec:
    correlatedFlows: true
    flows:
    - name: a
      traffic:
        poisson:
          rate: 30/s
    - name: b
      traffic:
        poisson:
          rate: 90/s
    link:
      rate: 100/s
    objectives:
    - flow: a
      maxProbability: 0.01
      minThroughput: 15/s
      name: share
      within: 60s
  status:
    conditions:
    - lastTransitionTime: "2026-12-20T05:50:08Z"
      message: this status answers the spec
      observedGeneration: 1
      reason: Analyzed
      status: "True"
      type: Ready
    - lastTransitionTime: "2026-12-20T05:50:08Z"
      message: more work is offered than the link can serve; every objective is met
      observedGeneration: 1
      reason: ObjectivesMet
      status: "True"
      type: WithinBudget
    flows:
    - fairShare: 0.25
      loss: 0
      name: a
    - fairShare: 0.75
      loss: 0
      name: b
    headroom:
      linkScale: 0.78249
    inputDigest: ed196d37b5bf322bfdd20d5b1b15fb90
    loss: 0
    method:
      kind: Bound
      name: Overload+Ciucu
    objectives:
    - convergenceSeconds: 14.6683
      error: 0
      guaranteedRate: 19.741
      limit: 0.01
      met: true
      name: share
      predicted: 3.76738e-11
    observedGeneration: 1
    rateUnit: work/s
    utilization: 1.2
    worstObjective:
      limit: 0.01
      name: share
      predicted: 3.76738e-11
- apiVersion: sojourn.dev/v1alpha1
  kind: TrafficProfile
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"sojourn.dev/v1alpha1","kind":"TrafficProfile","metadata":{"annotations":{},"name":"markov","namespace":"stored"},"spec":{"markov":{"initialState":"busy","states":[{"meanDuration":"1s","name":"busy","next":[{"state":"calm","weight":2}],"rate":"20/s"},{"meanDuration":"4s","name":"calm","rate":"1/s"}]}}}
    creationTimestamp: "2026-12-20T05:50:06Z"
    generation: 1
    name: markov
    namespace: stored
    resourceVersion: "289"
    uid: 8eec88d6-37f5-439d-a4cf-4faee112295e
  spec:
    markov:
      initialState: busy
      states:
      - meanDuration: 1s
        name: busy
        next:
        - state: calm
          weight: 2
        rate: 20/s
      - meanDuration: 4s
        name: calm
        rate: 1/s
  status:
    burstiness: 4.16667
    conditions:
    - lastTransitionTime: "2026-12-20T05:50:06Z"
      message: this status answers the spec
      observedGeneration: 1
      reason: Analyzed
      status: "True"
      type: Ready
    meanPacketsPerSecond: 4.8
    meanRate: 4.8
    observedGeneration: 1
    peakRate: 20
    rateUnit: work/s
- apiVersion: sojourn.dev/v1alpha1
  kind: TrafficProfile
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"sojourn.dev/v1alpha1","kind":"TrafficProfile","metadata":{"annotations":{},"name":"on-off","namespace":"stored"},"spec":{"onOff":{"meanOff":"2s","meanOn":"1s","offTailIndex":1.5,"onTailIndex":1.9,"peakRate":"10/s"}}}
    creationTimestamp: "2026-12-20T05:50:06Z"
    generation: 1
    name: on-off
    namespace: stored
    resourceVersion: "285"
    uid: 94b50439-d1d8-4391-8fd2-febf2531ab6a
  spec:
    onOff:
      meanOff: 2s
      meanOn: 1s
      offTailIndex: 1.5
      onTailIndex: 1.9
      peakRate: 10/s
  status:
    burstiness: 3
    conditions:
    - lastTransitionTime: "2026-12-20T05:50:06Z"
      message: this status answers the spec
      observedGeneration: 1
      reason: Analyzed
      status: "True"
      type: Ready
    meanPacketsPerSecond: 3.33333
    meanRate: 3.33333
    observedGeneration: 1
    peakRate: 10
    rateUnit: work/s
- apiVersion: sojourn.dev/v1alpha1
  kind: TrafficProfile
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"sojourn.dev/v1alpha1","kind":"TrafficProfile","metadata":{"annotations":{},"name":"periodic","namespace":"stored"},"spec":{"periodic":{"period":"500ms"},"size":{"components":[{"mean":0.5,"weight":3},{"mean":2,"weight":1}],"distribution":"Empirical","unit":"Work"}}}
    creationTimestamp: "2026-12-20T05:50:06Z"
    generation: 1
    name: periodic
    namespace: stored
    resourceVersion: "283"
    uid: 67674ab6-c8c7-4a35-b882-904d3fa4bddb
  spec:
    periodic:
      period: 500ms
    size:
      components:
      - mean: 0.5
        weight: 3
      - mean: 2
        weight: 1
      distribution: Empirical
      unit: Work
  status:
    burstiness: 1
    conditions:
    - lastTransitionTime: "2026-12-20T05:50:06Z"
      message: this status answers the spec
      observedGeneration: 1
      reason: Analyzed
      status: "True"
      type: Ready
    meanPacketsPerSecond: 2
    meanRate: 1.75
    observedGeneration: 1
    peakRate: 1.75
    rateUnit: work/s
- apiVersion: sojourn.dev/v1alpha1
  kind: TrafficProfile
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"sojourn.dev/v1alpha1","kind":"TrafficProfile","metadata":{"annotations":{},"name":"poisson","namespace":"stored"},"spec":{"observed":{"allowLower":true,"interval":"1s","query":"calls"},"poisson":{"rate":"20/s"},"size":{"distribution":"Erlang","mean":1,"stages":2,"unit":"Work"}}}
    creationTimestamp: "2026-12-20T05:50:06Z"
    generation: 1
    name: poisson
    namespace: stored
    resourceVersion: "319"
    uid: 67394fdb-911b-4e4b-8c43-94e4de69a1ce
  spec:
    observed:
      allowLower: true
      interval: 1s
      query: calls
    poisson:
      rate: 20/s
    size:
      distribution: Erlang
      mean: 1
      stages: 2
      unit: Work
  status:
    burstiness: 1
    conditions:
    - lastTransitionTime: "2026-12-20T05:50:06Z"
      message: this status answers the spec
      observedGeneration: 1
      reason: Analyzed
      status: "True"
      type: Ready
    - lastTransitionTime: "2026-12-20T05:50:10Z"
      message: status.observed is within 5% of the query's value
      observedGeneration: 1
      reason: Measured
      status: "True"
      type: Observed
    meanPacketsPerSecond: 25
    meanRate: 25
    observed:
      packetsPerSecond: 25
      query: calls
    observedGeneration: 1
    peakRate: 25
    rateUnit: work/s
- apiVersion: sojourn.dev/v1alpha1
  kind: TrafficProfile
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"sojourn.dev/v1alpha1","kind":"TrafficProfile","metadata":{"annotations":{},"name":"schedule","namespace":"stored"},"spec":{"schedule":{"repeat":true,"steps":[{"duration":"1s","rate":"10/s","stages":2},{"duration":"2s","rate":"0/s"}]}}}
    creationTimestamp: "2026-12-20T05:50:06Z"
    generation: 1
    name: schedule
    namespace: stored
    resourceVersion: "287"
    uid: 51421e7c-c9cb-4c77-aec4-acf69ee095a9
  spec:
    schedule:
      repeat: true
      steps:
      - duration: 1s
        rate: 10/s
        stages: 2
      - duration: 2s
        rate: 0/s
  status:
    burstiness: 3
    conditions:
    - lastTransitionTime: "2026-12-20T05:50:06Z"
      message: this status answers the spec
      observedGeneration: 1
      reason: Analyzed
      status: "True"
      type: Ready
    meanPacketsPerSecond: 3.33333
    meanRate: 3.33333
    observedGeneration: 1
    peakRate: 10
    rateUnit: work/s
kind: List
metadata:
  resourceVersion: ""
