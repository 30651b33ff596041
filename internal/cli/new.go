package cli

import (
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/draw/text/shell"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/internal/usercode"
)

//go:embed starter.go.txt
var starter string

func (a *app) newCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "new NAME",
		Short: "Start a lock of your own, in one file of ordinary Go",
		Long: `New writes NAME.go, a small lock to change into your own. Its path then stands
wherever a lock's name does.`,
		Example: `  locklab new mylock
  locklab verify mylock.go --watch
  locklab mylock.go mcs`,
		Args:              atMostArgs(1),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(_ *cobra.Command, args []string) error {
			path := strings.Join(args, "")
			if err := usercode.CheckLanguage(path); err != nil {
				return badUsage(err)
			}
			if extension := filepath.Ext(path); strings.EqualFold(extension, ".go") {
				path = strings.TrimSuffix(path, extension)
			}
			path += ".go"
			if filepath.Base(path) == ".go" {
				return badUsage(errors.New("name the lock, as in 'locklab new mylock'"))
			}
			if err := files.Create(path, []byte(starter)); errors.Is(err, fs.ErrExist) {
				return badUsage(fmt.Errorf("%s exists, and may be your own work; choose another name",
					words.Line(path)))
			} else if err != nil {
				return badUsage(err)
			}
			return a.print(fmt.Sprintf("Wrote %[1]s. Check it on every save, or race it:\n"+
				"  locklab verify %[1]s --watch\n  locklab %[1]s mcs\n",
				words.Line(shell.Quote(path))))
		},
	}
}
