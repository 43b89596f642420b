package evaluate

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"

	"github.com/sojourn-operator/sojourn/internal/budget/version"
)

// Digest identifies the input of an analysis, and the release that does it.
func Digest[T any](input T) string {
	hash := sha256.New()
	hash.Write([]byte(version.String()))
	if err := json.NewEncoder(hash).Encode(input); err != nil {
		panic(err) // a resolved model holds only finite numbers
	}
	return hex.EncodeToString(hash.Sum(nil)[:16])
}
