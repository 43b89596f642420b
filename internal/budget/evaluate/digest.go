package evaluate

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"strings"

	"github.com/sojourn-operator/sojourn/internal/budget/version"
)

// Digest identifies the input of an analysis, and the release that does it.
func Digest[T any](input T) string {
	hash := sha256.New()
	if err := json.NewEncoder(hash).Encode(input); err != nil {
		panic(err) // a resolved model holds only finite numbers
	}
	return releaseMark() + hex.EncodeToString(hash.Sum(nil)[:16])
}

func releaseMark() string { return fmt.Sprintf("%08x-", crc32.ChecksumIEEE([]byte(version.String()))) }

// OfAnotherRelease reports whether a digest was written by another release than this.
func OfAnotherRelease(digest string) bool {
	return digest != "" && !strings.HasPrefix(digest, releaseMark())
}
