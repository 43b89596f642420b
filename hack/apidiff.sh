#!/usr/bin/env bash
# Fails if the exported Go API would break a program written against a release.
set -euo pipefail
cd "$(dirname "$0")/.."
apidiff=$(hack/tools/tool.sh apidiff)
module=$(go list -m)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"$apidiff" -m -w "$scratch/now" "$module" 2>/dev/null
for release in "$@"; do
  if ! git cat-file -e "$release^{commit}" 2>/dev/null; then
    echo "This clone lacks the release $release: run git fetch --unshallow." >&2
    exit 1
  fi
  mkdir "$scratch/$release"
  git archive "$release" | tar -x -C "$scratch/$release"
  (cd "$scratch/$release" && "$apidiff" -m -w ../then "$module" 2>/dev/null)
  # No other module can name a type in internal/, so moving one between its folders breaks nothing.
  broken=$("$apidiff" -m -incompatible "$scratch/then" "$scratch/now" 2>/dev/null |
    sed -E "s#$module/internal/([a-z]+/)*#internal/#g" | { grep -Ev 'changed from (.*) to \1$' || true; })
  if [[ -n $broken ]]; then
    printf 'These changes break programs written against %s:\n%s\n' "$release" "$broken" >&2
    exit 1
  fi
done
