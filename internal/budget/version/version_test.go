package version

import (
	"runtime/debug"
	"testing"
)

func TestTheLinkersWordComesFirst(t *testing.T) {
	installed := &debug.BuildInfo{Main: debug.Module{Version: "v0.2.0"}}
	for _, c := range []struct {
		release string
		info    *debug.BuildInfo
		want    string
	}{
		{"v0.3.0", installed, "v0.3.0"}, {"", installed, "v0.2.0"}, {"", &debug.BuildInfo{}, "(devel)"}, {"", nil, "(devel)"},
	} {
		if got := choose(c.release, c.info); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
