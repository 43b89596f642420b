#!/usr/bin/env bash
# Prints the path of a developer tool, building it first if this version is not cached.
# Each tool has a module of its own, so that their dependencies cannot conflict.
set -euo pipefail
name=${1:?usage: tool.sh apidiff|controller-gen|golangci-lint|helm|kustomize}
cd "$(dirname "$0")/$name"

key=$({ cat go.mod; go env GOVERSION; } | cksum | cut -d' ' -f1)
binary=${XDG_CACHE_HOME:-$HOME/.cache}/sojourn/tools/$name-$key/$name
if [[ ! -x $binary ]]; then
  echo "Building $name (once; up to 3 minutes on 2 cores)" >&2
  mkdir -p "$(dirname "$binary")"
  CGO_ENABLED=0 go build -o "$binary.$$" "$(awk '$1 == "tool" { print $2 }' go.mod)"
  mv "$binary.$$" "$binary"
fi
echo "$binary"
