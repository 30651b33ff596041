package cli

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim"
)

func completeFlag(cmd *cobra.Command, name string, complete cobra.CompletionFunc) {
	// It fails only for a flag that does not exist or is registered twice.
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(name, complete))
}

// completeLocks offers lock names, and after a colon the lock's knobs.
func completeLocks(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	var offers []string
	name, knobs, hasKnobs := strings.Cut(typed, ":")
	if !hasKnobs {
		for _, entry := range experiment.Entries() {
			summary := entry.Summary
			if entry.Broken() {
				summary = "BROKEN: " + summary
			}
			offers = append(offers, cobra.CompletionWithDesc(entry.Name, summary))
		}
		files, _ := filepath.Glob(typed + "*.go") // what is no pattern matches nothing
		return append(startingWith(typed, offers), files...), cobra.ShellCompDirectiveNoFileComp
	}
	entry, _ := locks.Lookup(name)
	settled := knobs[:strings.LastIndex(knobs, ",")+1]
	for _, knob := range entry.Knobs {
		if !strings.Contains(","+settled, ","+knob.Name+"=") {
			offers = append(offers, cobra.CompletionWithDesc(name+":"+settled+knob.Name+"=", knob.Summary))
		}
	}
	return startingWith(typed, offers), cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}

func completeSetting(setting experiment.Setting, lists bool) cobra.CompletionFunc {
	return func(cmd *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		offers := setting.Usual()
		if setting.Name == experiment.SettingMachine {
			for _, name := range sim.Names() {
				offers = append(offers, string(name))
			}
		}
		if setting.Name == experiment.SettingOutside {
			offers = append(offers, recordedSites(cmd)...)
		}
		if setting.Name == experiment.SettingLike {
			return completeLike(typed)
		}
		if lists && setting.Sweeps {
			settled := typed[:strings.LastIndex(typed, ",")+1]
			for i := range offers {
				offers[i] = settled + offers[i]
			}
		}
		offers = startingWith(typed, offers)
		if len(offers) == 0 && setting.Name == experiment.SettingMachine {
			return nil, cobra.ShellCompDirectiveDefault // a file
		}
		return offers, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveKeepOrder
	}
}

// completeLike offers files, and after a colon the locks of the profile.
func completeLike(typed string) ([]string, cobra.ShellCompDirective) {
	file, _ := profile.Split(experiment.Like(typed))
	if file == typed {
		return nil, cobra.ShellCompDirectiveDefault
	}
	recorded, _ := profile.Find(experiment.Like(file)) // a bad file has no locks
	var offers []string
	for _, lock := range recorded.Profile.Locks {
		offers = append(offers, file+":"+words.Line(lock.Name))
	}
	return startingWith(typed, offers), cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveKeepOrder
}

// recordedSites returns those of the lock that the command line names so far.
func recordedSites(cmd *cobra.Command) (sites []string) {
	given := cmd.Flag(string(experiment.SettingLike)).Value.(*settingValue).given
	if given == nil {
		return nil
	}
	recorded, _ := profile.Find(experiment.Like(given[len(given)-1])) // a bad file has no sites
	for _, site := range recorded.Lock.Sites {
		sites = append(sites, words.Line(site.Site))
	}
	return sites
}

func startingWith(typed string, offers []string) []string {
	return slices.DeleteFunc(offers, func(offer string) bool {
		return !strings.HasPrefix(strings.ToLower(offer), strings.ToLower(typed))
	})
}
