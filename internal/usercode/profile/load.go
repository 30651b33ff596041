package profile

import (
	"encoding/json"

	"github.com/locklab/locklab/internal/system/files/textfile"
)

// Load reads a saved profile. An error names the file and the cause.
func Load(path string) (p Profile, err error) {
	text, _, err := textfile.Read(path, 64*textfile.MiB)
	if err != nil {
		return p, err
	}
	return p, json.Unmarshal(text, &p)
}
