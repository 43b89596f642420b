#!/usr/bin/env bash
# Writes a release to dist: install.yaml, the chart, an archive for each platform, and their checksums.
set -euo pipefail
cd "$(dirname "$0")/.."
version=${1:?usage: dist.sh VERSION IMAGE PLATFORM...} image=$2
shift 2
kustomize=$(hack/tools/tool.sh kustomize)
helm=$(hack/tools/tool.sh helm)

rm -rf dist
mkdir -p dist/work
cat >dist/work/kustomization.yaml <<END
resources: [../../config/default]
images: [{name: sojourn, newName: "$image", newTag: "$version"}]
END
"$kustomize" build dist/work >dist/install.yaml

cp -R config/chart dist/work/chart
sed "s|^  repository: sojourn$|  repository: $image|" config/chart/values.yaml >dist/work/chart/values.yaml
"$helm" package dist/work/chart --version "${version#v}" --app-version "$version" --destination dist >/dev/null

for platform; do
  folder=dist/work/${platform/\//_}
  echo "Building for $platform" >&2
  CGO_ENABLED=0 GOOS=${platform%/*} GOARCH=${platform#*/} go build -trimpath \
    -ldflags "-s -w -X github.com/sojourn-operator/sojourn/internal/budget/version.release=$version" -o "$folder/sojourn" ./cmd/sojourn
  ln -s sojourn "$folder/kubectl-sojourn"
  ln -s sojourn "$folder/kubectl_complete-sojourn"
  cp README.md "$folder"
  tar -czf "dist/sojourn_${version}_${platform/\//_}.tar.gz" -C "$folder" README.md sojourn kubectl-sojourn kubectl_complete-sojourn
done
rm -rf dist/work

cd dist
sums=$(if command -v sha256sum >/dev/null; then sha256sum -- *; else shasum -a 256 -- *; fi)
echo "$sums" | tee checksums.txt
