// Package version says which build this is.
package version

import (
	"cmp"
	"runtime/debug"
	"sync"
)

// release is set by the linker in release builds.
var release string

// String returns the release, or else what the Go toolchain recorded.
func String() string { return find() }

var find = sync.OnceValue(func() string {
	info, _ := debug.ReadBuildInfo() // nil if there is none
	return choose(release, info)
})

func choose(release string, info *debug.BuildInfo) string {
	if release == "" && info != nil {
		release = info.Main.Version
	}
	return cmp.Or(release, "(devel)")
}
