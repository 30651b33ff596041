//go:build !stdonly

package native

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/process"
	"github.com/locklab/locklab/internal/system/rebuild"
)

// list asks go in the user's folder, in such a way that it downloads nothing and changes nothing there.
func (t target) list(ctx context.Context, user *userPackage, paths []string) ([]byte, error) {
	flags := "-tags=" + strings.Join(t.Tags(), ",")
	if mode := t.Flag("mod"); mode == "vendor" {
		flags += " -mod=vendor"
	} else if mode != "" {
		flags += " -mod=readonly"
	}
	if file := t.Flag("modfile"); file != "" {
		flags += " -modfile=" + file
	}
	environment := slices.Concat(t.Environment(), rebuild.Offline())
	environment = append(environment, "GOFLAGS="+flags, "PWD="+user.folder)
	if user.module.work != "" {
		scratch, err := os.MkdirTemp("", "locklab-")
		if err != nil {
			return nil, err
		}
		defer os.RemoveAll(scratch) //nolint:errcheck // it holds two small files at most
		work, err := standInForWork(user.module.work, scratch)
		if err != nil {
			return nil, err
		}
		environment = append(environment, "GOWORK="+work)
	}
	arguments := []string{"list", "-e", "-deps", "-buildvcs=false", "-json=" + listedFields, "--"}
	command := exec.Command("go", append(arguments, paths...)...)
	command.Dir, command.Env = user.folder, environment
	return outputOf(ctx, command)
}

func outputOf(ctx context.Context, command *exec.Cmd) ([]byte, error) {
	var answer, complaint bytes.Buffer
	command.Stdout, command.Stderr = &answer, &complaint
	child, err := process.StartChild(command, process.ChildOptions{})
	if err != nil {
		return nil, err
	}
	defer context.AfterFunc(ctx, child.Kill)()
	if err := child.Wait(); err != nil {
		return nil, errors.New(cmp.Or(words.Tidy(complaint.String()), err.Error()))
	}
	return answer.Bytes(), nil
}

// standInForWork copies a go.work into a scratch folder, since any go command may write a go.work.sum beside it.
func standInForWork(path, scratch string) (string, error) {
	folder := filepath.Dir(path)
	if _, err := os.Stat(filepath.Join(folder, "vendor", "modules.txt")); err == nil {
		return path, nil // it is found only from there, and needs no checksums
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	work, err := modfile.ParseWork(path, text, nil)
	if err != nil {
		return "", err
	}
	absolute := func(path string) string {
		if !filepath.IsAbs(path) {
			path = filepath.Join(folder, path)
		}
		return modfile.AutoQuote(path)
	}
	for _, use := range work.Use {
		use.Syntax.Token[len(use.Syntax.Token)-1] = absolute(use.Path)
	}
	for _, replace := range work.Replace {
		if isFolder := replace.New.Version == ""; isFolder {
			replace.Syntax.Token[len(replace.Syntax.Token)-1] = absolute(replace.New.Path)
		}
	}
	standIn := filepath.Join(scratch, "go.work")
	sums, _ := os.ReadFile(path + ".sum") // there may be none
	return standIn, errors.Join(
		os.WriteFile(standIn, modfile.Format(work.Syntax), 0o600), os.WriteFile(standIn+".sum", sums, 0o600))
}
