// Package crd embeds the generated CustomResourceDefinitions.
package crd

import "embed"

// Files holds one CustomResourceDefinition for each kind.
//
//go:embed sojourn.dev_*.yaml
var Files embed.FS
