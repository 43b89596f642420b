// Package version says which build this is.
package version

import (
	"runtime/debug"
	"sync"
)

// release is set by the linker in release builds.
var release string

// String returns the release, or else what the Go toolchain recorded.
func String() string { return find() }

var find = sync.OnceValue(func() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
})
