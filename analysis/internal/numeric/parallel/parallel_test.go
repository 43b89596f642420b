package parallel

import (
	"fmt"
	"strings"
	"testing"
)

func TestAPanicOnEitherSideReachesTheCallerAfterBothEnd(t *testing.T) {
	for _, faultFirst := range []bool{true, false} {
		started, ended := make(chan struct{}), false
		sound := func() { <-started; ended = true }
		faulty := func() { close(started); panic("the cause") }
		func() {
			defer func() {
				if cause := recover(); !ended || !strings.Contains(fmt.Sprint(cause), "the cause") {
					t.Errorf("recovered %v, with the other side ended: %v", cause, ended)
				}
			}()
			if faultFirst {
				Both(faulty, sound)
			} else {
				Both(sound, faulty)
			}
		}()
	}
}
