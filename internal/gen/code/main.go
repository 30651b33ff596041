// Command code writes the files that package copies makes, and removes those that it no longer makes.
package main

//go:generate go run .

import (
	"bytes"
	"log"
	"os"
	"path/filepath"

	"github.com/locklab/locklab/internal/gen/copies"
)

// root is the module, as seen from the package that go generate runs this in.
const root = "../../.."

func main() {
	log.SetFlags(0)
	if err := refresh(); err != nil {
		log.Fatal(err)
	}
}

func refresh() error {
	wanted, err := copies.Generate(os.DirFS(root))
	if err != nil {
		return err
	}
	existing, err := copies.Existing(os.DirFS(root))
	if err != nil {
		return err
	}
	for name := range existing {
		if wanted[name] == nil {
			if err := os.Remove(filepath.Join(root, name)); err != nil {
				return err
			}
		}
	}
	for name, content := range wanted {
		if bytes.Equal(content, existing[name]) {
			continue
		}
		file := filepath.Join(root, name)
		if err := os.MkdirAll(filepath.Dir(file), 0o755); err != nil {
			return err
		}
		if err := os.WriteFile(file, content, 0o644); err != nil {
			return err
		}
	}
	return nil
}
