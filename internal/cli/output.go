package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/runner/experiment"
)

// outputFlags are --format and --output.
type outputFlags struct {
	*formatFlag
	cmd  *cobra.Command
	path string
	// rewritesInput says that JSON output has all that the input had, and so may replace it.
	rewritesInput bool
}

// addOutput is addFormat with --output beside it.
func addOutput(cmd *cobra.Command, further ...report.Format) *outputFlags {
	f := &outputFlags{formatFlag: addFormat(cmd, further...), cmd: cmd}
	cmd.Flags().StringVarP(&f.path, "output", "o", "",
		"save to `FILE`, in the format of its extension unless --format is given")
	return f
}

// output is where results go, and in what format.
type output struct {
	format report.Format
	path   string // empty for stdout
}

// check makes sure, before any measuring, that the results can be written.
func (f *outputFlags) check() (output, error) {
	format, err := f.get()
	if err != nil || f.path == "" || files.IsStdout(f.path) {
		return output{format: format}, err
	}
	if err := cmp.Or(files.CheckPath(f.path), files.CheckReplacing(f.path, files.Ordinary)); err != nil {
		return output{}, badUsage(fmt.Errorf("--output: %w", err))
	}
	if !f.given() {
		if format, err = report.FormatOfPath(f.path, f.choices); err != nil {
			return output{}, badUsage(fmt.Errorf("--output: %w", err))
		}
	}
	if isInput(f.cmd, "output", f.path) && (format != report.JSON || !f.rewritesInput) {
		return output{}, badUsage(fmt.Errorf(
			"--output: %s is an input of this command, which would be lost; name another file", words.Line(f.path)))
	}
	return output{format, f.path}, nil
}

// isInput reports whether an argument, or a flag other than the one that writes, names a file.
func isInput(cmd *cobra.Command, writingFlag, path string) bool {
	// Without a dot or a folder, an argument of most commands is the name of a lock or a preset.
	named := slices.DeleteFunc(slices.Clone(cmd.Flags().Args()), func(arg string) bool {
		return cmd.Name() != "report" && !strings.ContainsAny(arg, `./\`)
	})
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		switch value := flag.Value.(type) {
		case *settingValue:
			if value.setting.Name == experiment.SettingMachine {
				named = append(named, value.given...)
			}
			if value.setting.Name == experiment.SettingLike {
				file, _ := profile.Split(experiment.Like(value.given[len(value.given)-1]))
				named = append(named, file)
			}
		case pflag.SliceValue:
			named = append(named, value.GetSlice()...)
		default:
			if flag.Name != writingFlag && flag.Name != "format" {
				named = append(named, value.String())
			}
		}
	})
	return slices.ContainsFunc(named, func(name string) bool { return files.AreSame(name, path) })
}

// view returns the width and style of a table that goes to out.
func (a *app) view(out output) report.View {
	view := report.View{Width: a.width(), Style: a.style()}
	if out.path != "" {
		view.Width, view.Color = usualWidth, false
	}
	return view
}

// deliver saves data to out's file, or else prints it.
func (a *app) deliver(out output, data []byte) error {
	if out.path == "" {
		return a.print(string(data))
	}
	a.keepFromHere()
	if err := files.Save(out.path, data); err != nil {
		return err
	}
	a.say("saved " + words.Line(out.path))
	return nil
}
