VERSION   ?= $(shell awk '$$1 == "appVersion:" { print $$2 }' config/chart/Chart.yaml)
IMAGE     ?= sojourn
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64
# For example: CONTAINER_BUILD="buildah bud"
CONTAINER_BUILD ?= docker build
BUILDER         ?= golang:1.26

export CGO_ENABLED := 0

.PHONY: help build controlplane demo dev nodes test test-analysis test-rest test-arm64 test-nodes lint generate verify apidiff fuzz bench bench-operator accuracy validate dist image

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / { printf "  %-15s %s\n", $$1, $$2 }' Makefile

build: ## Build bin/sojourn
	go build -o bin/sojourn ./cmd/sojourn

controlplane: ## Print the folder that holds etcd, kube-apiserver, kube-controller-manager, kube-scheduler and kubectl
	@hack/controlplane/build.sh

demo dev: build
	go build -o bin/devcluster ./test/devcluster/run
	@exec bin/devcluster $@
demo: ## Start a cluster and the operator, apply the samples, print the results, clean up
dev: ## The same, but stay up until interrupted, with .dev/kubeconfig

nodes: build ## As dev, with two real kubelets and the agent (needs Linux and root)
	@if [ "$$(uname -s)-$$(id -u)" != Linux-0 ]; then echo "Real kubelets need Linux and root. make dev needs neither." >&2; exit 1; fi
	go build -o bin/nodes ./test/internal/nodes/run
	@exec bin/nodes

# One quick test for each place where two goroutines work together.
RACE := TwoCores|Cancelling|HeadroomOfMM1|^TestMM1$$|Violent|AtOnce|PlainSources
# These keep every reconciler and webhook busy at once, and change the leader.
RACE_OPERATOR := Forty|OwnBudget|KeepsItsRoom|Outlasts|FollowsReferences|ObservedRates|RouteWeights|Allocation
test: ## Run every test, those on a real API server too
	@hack/need.sh prometheus promtool --version
	@hack/controlplane/build.sh >/dev/null
	@hack/tools/tool.sh helm >/dev/null
	@hack/tools/tool.sh kustomize >/dev/null
	@hack/need.sh gcc gcc --version
	@hack/need.sh iproute2 tc -V
	@hack/need.sh jq jq --version
	@hack/need.sh nftables nft --version
	@$(MAKE) --no-print-directory -j2 test-analysis test-rest

# These only compute, so they take the time in which the others wait for a cluster.
test-analysis:
	nice -n 19 go test -p 2 -timeout 40m ./analysis/...
	@# What this skips is mostly simulation, which uses no kernel.
	nice -n 19 go test -p 2 -timeout 40m -tags purego -skip 'Simulat|1e9|Throughput|MetIsNever|Cover|MeanSays|Splitting|Service|Balancer|SlowBuildUp|ItsChain|TCP|Linux|CPULimit|PhasesHide' ./analysis/...

test-rest:
	go test -p 2 -timeout 30m $$(go list ./... | grep -v -e /analysis -e /test/e2e -e /test/internal/nodes)
	@# These build the operator in a subprocess, whose sources the test cache does not see.
	go test -count=1 -timeout 30m ./test/e2e
	CGO_ENABLED=1 go test -p 2 -race ./internal/operator/lanes ./analysis/internal/numeric/parallel ./analysis/internal/numeric/dense
	CGO_ENABLED=1 go test -p 2 -race -run '$(RACE)' ./analysis ./analysis/advice ./analysis/internal/sim ./analysis/internal/method/importance ./internal/budget/cache ./internal/measure/fit
	CGO_ENABLED=1 go test -race ./controllers
	CGO_ENABLED=1 go test -count=1 -timeout 30m ./test/e2e -run '$(RACE_OPERATOR)' -race-operator

test-arm64: ## Check the NEON kernels against their Go twins, under emulation
	@hack/need.sh qemu-user qemu-aarch64 --version
	GOOS=linux GOARCH=arm64 go test -exec qemu-aarch64 ./analysis/internal/numeric/kernel

test-nodes: ## Try the agent on real kubelets in every way, and measure it (needs Linux and root)
	@hack/need.sh curl curl --version
	go test -count=1 -timeout 30m -v ./test/internal/nodes -thorough -bench . -benchtime 1x

lint: ## Run go vet and golangci-lint
	go vet ./...
	GOARCH=arm64 go vet ./analysis/internal/numeric/kernel
	"$$(hack/tools/tool.sh golangci-lint)" run

generate: ## Write the CRDs, the command's schemas, deepcopy, RBAC and the kustomize base
	hack/generate.sh

verify: ## Fail if a generated file, or go.mod, is stale
	@before=$$(find api config internal/cli/schema -type f | sort | xargs cksum) && hack/generate.sh && \
	if [ "$$before" != "$$(find api config internal/cli/schema -type f | sort | xargs cksum)" ]; then echo "Generated files were stale: commit what make generate wrote." >&2; exit 1; fi
	go mod tidy -diff

# Each release that changed the API has its stored objects frozen under the name of its commit.
apidiff: ## Fail if the exported Go API would break a program written against a release
	hack/apidiff.sh $(notdir $(wildcard test/e2e/testdata/releases/*))

FUZZTIME ?= 30s
fuzz: ## Fuzz each parser, and the path from manifest to status, for FUZZTIME
	@for package in ./internal/budget/units ./internal/budget/packed ./internal/measure/trace ./cmd/sojourn; do \
	  for target in $$(go test -list '^Fuzz' $$package | grep ^Fuzz); do \
	    go test -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 10x $$package || exit; \
	  done; \
	done

PYTHON ?= /usr/bin/python3
bench: build ## Time analyses beside SciPy, and the kernels, the simulator and fit
	@hack/need.sh python3-scipy $(PYTHON) -c 'import scipy'
	go run ./test/bench -python $(PYTHON)
	go test -p 1 -run '^$$' -bench . ./analysis/... ./cmd/sojourn

bench-operator: ## Time the operator at scale on a real API server
	go test -run '^$$' -bench . -benchtime 1x -timeout 30m ./test/e2e

accuracy: ## Measure how often "met" is false, the approximations, the bounds and the simulator's intervals
	go test -v -timeout 120m -run 'MetIsNever|SampledAdvice|Splitting|EveryService|RareEvent|LargeMixes|HeavyTraffic|Cover|Throughput|Piecewise|DropsChange|MD1|General' ./analysis -thorough
	go test -v -run SimulatedTandem ./internal/budget/tandem

validate: ## Set predictions beside this kernel's queues and a real proxy (needs root)
	@hack/need.sh iproute2 tc -V
	@hack/need.sh haproxy haproxy -v
	go build -o bin/validate ./test/validate
	@exec bin/validate

dist: ## Write install.yaml, the chart and the release archives to dist
	hack/dist.sh $(VERSION) $(IMAGE) $(PLATFORMS)

image: ## Build the container image
	$(CONTAINER_BUILD) --build-arg BUILDER=$(BUILDER) --build-arg VERSION=$(VERSION) -t $(IMAGE):$(VERSION) .
