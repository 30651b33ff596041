package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/cli/checks"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore"
	"github.com/locklab/locklab/tui"
)

// traceFlags say which schedule to follow on a lock.
type traceFlags struct {
	setup    explore.Setup
	schedule string
	how      *reading
}

func (a *app) traceCommand() *cobra.Command {
	var given traceFlags
	var list, step, caches bool
	cmd := &cobra.Command{
		Use:   "trace LOCK|SCENE|FILE.go",
		Short: "Show one simulated schedule, step by step",
		Long: `Trace runs a lock's own source on a simulated machine, one memory access at a
time. It follows a schedule that you give, a ready-made one (a scene), or else
one in which the threads arrive one by one and take turns.

A schedule is a list of steps by the threads A, B, C and so on:

  A   take one step; A3 takes three
  Ag  go on until A spins, sleeps, holds the lock or is out of it
  At  go on to the next look at the clock, and find the time up
  Ab  make the next store, but leave it in the store buffer
  Af  flush the oldest store from the buffer
  Ar  begin to read; Al calls Lock, not TryLockFor; An locks twice
  Ay  begin with TryLock; Az with no patience; Aq never comes again
  As  go round a counted loop, alone, until it ends
  Ac  begin with LockContext; to read, Aw does that, Au tries, Av has patience
  Ad1 draw 1 at random, or take choice 1 of a select
  Am2 in a function, make only the next two plain accesses`,
		Example: `  locklab trace mcs
  locklab trace ttas --caches
  locklab trace --list
  locklab trace luchangco --step
  locklab trace tolock --schedule Ag,Bg,Cg,Bt,Bg,Cg`,
		Args:              atMostArgs(1),
		ValidArgsFunction: completeLocksAndScenes,
	}
	flags := cmd.Flags()
	flags.StringVar(&given.schedule, "schedule", "", "the `STEPS` to take, such as A3,Bg,Bt")
	flags.IntVar(&given.setup.Threads, "threads", 0,
		fmt.Sprintf("`N` threads, up to %d (default 3, or as the schedule needs)", explore.MaxThreads))
	flags.IntVar(&given.setup.Rounds, "rounds", 0, "`N` attempts by each thread (default 1; with a schedule, no limit)")
	flags.IntVar(&given.setup.Clusters, "clusters", 0,
		"deal the threads into `N` clusters (default 2 for a hierarchical lock)")
	flags.IntVar(&given.setup.CPUs, "cpus", 0, "tell your code that there are `N` CPUs (default: one for each thread)")
	flags.BoolVar(&given.setup.NonBlocking, "non-blocking", false,
		"require a non-blocking timeout even where it is not promised")
	given.how = addReadingFlags(cmd)
	flags.BoolVar(&list, "list", false, "list the scenes")
	flags.BoolVar(&caches, "caches", false, "show each CPU's copy of each cache line, at every step")
	flags.BoolVar(&step, "step", false, "open the schedule on the Step screen")
	format := addFormat(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		chosen, err := format.get()
		switch err = errors.Join(err, given.how.check(cmd, args)); {
		case err != nil:
			return err
		case list && len(args) > 0:
			return badUsage(errors.New("--list takes no lock or scene"))
		case list:
			return a.listScenes(chosen)
		case len(args) == 0:
			return badUsage(errors.New("name a lock or a scene, as in 'locklab trace mcs'; --list shows the scenes"))
		case step && (!a.interactive() || format.given()):
			return badUsage(errors.New("--step needs a terminal, and takes no --format"))
		}
		scene, session, err := given.follow(cmd, args[0])
		if err != nil {
			return err
		}
		caches = caches || scene.ShowsCaches() && !flags.Changed("caches")
		switch {
		case caches && session.Setup().Lock.Own.IsFunction():
			return badUsage(errors.New("--caches: " + pages.NoCachesInFunction))
		case step:
			return a.showStepScreen(cmd, scene, session, caches)
		case chosen == report.JSON:
			return printJSON(a, checks.NewTraceJSON(scene, session, caches))
		}
		return a.show(pages.Trace(scene, session, caches))
	}
	return cmd
}

// follow returns a session at the end of the schedule, and the scene if name is one.
func (f traceFlags) follow(cmd *cobra.Command, name string) (explore.Scene, *explore.Session, error) {
	scene, isScene := explore.LookupScene(name)
	changed := cmd.Flags().Changed
	if isScene && slices.ContainsFunc([]string{"threads", "rounds", "clusters"}, changed) {
		return scene, nil, badUsage(fmt.Errorf("the scene %s has its own threads, rounds and clusters", scene.Name))
	}
	if isScene && !changed("schedule") {
		session, err := scene.Run()
		return scene, session, err
	}
	schedule, err := explore.ParseSchedule(f.schedule)
	if err != nil {
		return scene, nil, badUsage(fmt.Errorf("--schedule: %w", err))
	}
	setup := scene.Setup
	if !isScene {
		if setup, err = f.complete(cmd, name, schedule); err != nil {
			return scene, nil, badUsage(err)
		}
	}
	session, err := explore.NewSession(setup)
	if err != nil {
		return scene, nil, badUsage(err)
	}
	if !changed("schedule") {
		session.Tour()
	} else if err := session.Run(schedule); err != nil {
		return scene, nil, badUsage(fmt.Errorf("--schedule: %w", err))
	}
	return explore.Scene{}, session, nil
}

// complete fills in the setup for a lock.
func (f traceFlags) complete(
	cmd *cobra.Command, name string, schedule explore.Schedule,
) (setup explore.Setup, err error) {
	setup = f.setup
	if setup.Lock, err = f.how.parseLock(name); err != nil {
		if bare, _, _ := strings.Cut(name, ":"); !isLock(bare) && !usercode.IsPath(name) {
			err = fmt.Errorf("there is no lock or scene %s%s; 'locklab list' and 'locklab trace --list' show them",
				words.Quote(bare), words.DidYouMean(bare, append(experiment.LockNames(), checks.SceneNames()...)))
		}
		return setup, err
	}
	if setup.Threads == 0 {
		setup.Threads = explore.UsualThreads(setup.Lock)
		if len(schedule) > 0 {
			setup.Threads = min(max(schedule.Threads(), 2), explore.MaxThreads)
		}
	}
	if setup.Rounds == 0 && !cmd.Flags().Changed("schedule") {
		setup.Rounds = 1
	}
	return setup, errors.Join(
		checkCount(cmd, "threads", f.setup.Threads, explore.MaxThreads),
		checkCount(cmd, "rounds", f.setup.Rounds, explore.MaxRounds),
		checkCount(cmd, "cpus", f.setup.CPUs, explore.MaxCPUs),
		refuseLockFlags(cmd, []experiment.LockChoice{setup.Lock}),
		checkCount(cmd, "clusters", f.setup.Clusters, explore.MaxThreads))
}

func (a *app) showStepScreen(cmd *cobra.Command, scene explore.Scene, session *explore.Session, caches bool) error {
	start := tui.Destination{Screen: tui.ScreenStep, Scene: scene.Name, Caches: caches}
	if scene.Name == "" {
		start.Session = session
	}
	// The other screens get what they would from a bare locklab.
	plan, err := addSettings(&cobra.Command{}).plan(nil)
	if err != nil {
		return err
	}
	if lock := session.Setup().Lock; lock.Kind().FromFile && isNoFunction(lock) {
		plan.Locks = append(plan.Locks, lock)
	}
	host, release, err := addHosts(&cobra.Command{}).open(cmd.Context())
	if err != nil {
		return err
	}
	defer release()
	return a.showScreens(cmd.Context(), tui.Options{Host: host, Setup: plan, Start: start})
}

func isLock(name string) bool {
	_, err := experiment.ParseLock(name)
	return err == nil
}

func completeLocksAndScenes(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	offers, directive := completeLocks(cmd, args, typed)
	for _, scene := range explore.Scenes() {
		offers = append(offers, cobra.CompletionWithDesc(scene.Name, scene.Title))
	}
	return startingWith(typed, offers), directive
}

func (a *app) listScenes(format report.Format) error {
	scenes, table := checks.ListScenes()
	if format == report.JSON {
		return printJSON(a, scenes)
	}
	return a.show(table)
}
