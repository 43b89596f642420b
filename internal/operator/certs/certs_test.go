package certs

import (
	"crypto/tls"
	"strings"
	"testing"
)

func TestTheServerFollowsTheLatestCertificate(t *testing.T) {
	k, config := &Keeper{Namespace: "system"}, &tls.Config{}
	k.Serve(config)
	if _, err := config.GetCertificate(nil); err == nil || !strings.Contains(err.Error(), "system/"+SecretName) {
		t.Errorf("with no certificate: got %v", err)
	}
	for range 2 {
		latest := &tls.Certificate{}
		k.current.Store(latest)
		if served, err := config.GetCertificate(nil); served != latest || err != nil {
			t.Errorf("got %p and %v, want %p", served, err, latest)
		}
	}
}
