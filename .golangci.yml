version: "2"

run:
  tests: true
  allow-parallel-runners: true

linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - intrange
    - lll
    - misspell # with no locale, it takes British and American spelling alike
    - modernize
    - nolintlint
    - revive
    - unconvert
    - unparam
  settings:
    # One rule for each line of the picture in docs/architecture.md. The upper lines name what they may not
    # import, and the lower ones all of ours that they may. Within a line, Go's ban on cycles does the rest.
    depguard:
      rules:
        commands:
          list-mode: lax
          files:
            - "**/internal/cli/**"
            - "!$test"
          deny:
            - pkg: github.com/locklab/locklab/internal/gen
            - pkg: github.com/locklab/locklab/internal/e2e
        screens:
          list-mode: lax
          files:
            - "**/tui/**"
            - "!$test"
          deny:
            - pkg: github.com/locklab/locklab/internal/gen
            - pkg: github.com/locklab/locklab/internal/e2e
            - pkg: github.com/locklab/locklab/internal/cli
        one-screen:
          list-mode: lax
          files:
            - "**/tui/internal/*/**"
            - "!**/tui/internal/machine/**"
            - "!$test"
          deny:
            - pkg: github.com/locklab/locklab/tui/internal/lab
            - pkg: github.com/locklab/locklab/tui/internal/compare
            - pkg: github.com/locklab/locklab/tui/internal/course
            - pkg: github.com/locklab/locklab/tui/internal/step
            - pkg: github.com/locklab/locklab/tui/internal/recorded
            - pkg: github.com/locklab/locklab/tui/internal/machine
        machine-screen:
          list-mode: lax
          files:
            - "**/tui/internal/machine/**"
            - "!$test"
          deny:
            - pkg: github.com/locklab/locklab/tui/internal/compare
            - pkg: github.com/locklab/locklab/tui/internal/course
            - pkg: github.com/locklab/locklab/tui/internal/step
            - pkg: github.com/locklab/locklab/tui/internal/recorded
        course:
          list-mode: lax
          files:
            - "**/presets/**"
            - "**/internal/course/**"
            - "!**/tui/**"
            - "!$test"
          deny:
            - pkg: github.com/locklab/locklab/internal/gen
            - pkg: github.com/locklab/locklab/internal/e2e
            - pkg: github.com/locklab/locklab/internal/cli
            - pkg: github.com/locklab/locklab/tui
        results:
          list-mode: lax
          files:
            - "**/internal/results/**"
            - "!$test"
          deny:
            - pkg: github.com/locklab/locklab/internal/gen
            - pkg: github.com/locklab/locklab/internal/e2e
            - pkg: github.com/locklab/locklab/internal/cli
            - pkg: github.com/locklab/locklab/tui
            - pkg: github.com/locklab/locklab/presets
            - pkg: github.com/locklab/locklab/internal/course
        drawing:
          list-mode: lax
          files:
            - "**/internal/draw/**"
            - "!$test"
          deny: &ours
            - pkg: github.com/locklab/locklab/
          allow:
            - github.com/locklab/locklab/internal/draw/
            - github.com/locklab/locklab/runner/experiment$
            - github.com/locklab/locklab/topology$
        checking:
          list-mode: lax
          files:
            - "**/runner/sim/explore/**"
            - "!$test"
          deny: *ours
          allow:
            - github.com/locklab/locklab/runner/sim/explore
            - github.com/locklab/locklab/runner/sim/internal
            - github.com/locklab/locklab/runner/experiment$
            - github.com/locklab/locklab/internal/usercode
            - github.com/locklab/locklab/locks$
            - github.com/locklab/locklab/internal/system/
            - github.com/locklab/locklab/internal/draw/text/
            - github.com/locklab/locklab/internal/results/stats$
        running:
          list-mode: lax
          files:
            - "**/runner/**"
            - "!**/runner/sim/explore/**"
            - "!**/runner/experiment/**"
            - "!$test"
          deny: *ours
          allow:
            - github.com/locklab/locklab/runner/internal/
            - github.com/locklab/locklab/runner/sim$
            - github.com/locklab/locklab/runner/sim/internal
            - github.com/locklab/locklab/runner/workload$
            - github.com/locklab/locklab/runner/experiment$
            - github.com/locklab/locklab/topology$
            - github.com/locklab/locklab/internal/usercode
            - github.com/locklab/locklab/locks$
            - github.com/locklab/locklab/internal/loop$
            - github.com/locklab/locklab/internal/mem$
            - github.com/locklab/locklab/internal/system/
            - github.com/locklab/locklab/internal/draw/text/
            - github.com/locklab/locklab/internal/results/stats$
        user-code:
          list-mode: lax
          files:
            - "**/internal/usercode/*/**"
            - "!$test"
          deny: *ours
          allow:
            - github.com/locklab/locklab/internal/usercode
            - github.com/locklab/locklab/internal/loop/rewrite$
            - github.com/locklab/locklab/runner/experiment$
            - github.com/locklab/locklab/internal/system/
            - github.com/locklab/locklab/internal/draw/text/
            - github.com/locklab/locklab/internal/results/stats$
        data:
          list-mode: lax
          files:
            - "**/runner/experiment/**"
            - "**/topology/**"
            - "**/internal/usercode/*.go"
            - "!$test"
          deny: *ours
          allow:
            - github.com/locklab/locklab/topology$
            - github.com/locklab/locklab/internal/usercode$
            - github.com/locklab/locklab/locks$
            - github.com/locklab/locklab/internal/loop$
            - github.com/locklab/locklab/internal/mem$
            - github.com/locklab/locklab/internal/system/
            - github.com/locklab/locklab/internal/draw/text/
            - github.com/locklab/locklab/internal/results/stats$
        locks:
          list-mode: lax
          files:
            - "**/locks/**"
            - "**/internal/loop/**"
            - "**/internal/mem/**"
            - "!**/runner/**"
            - "!$test"
          deny: *ours
          allow:
            - github.com/locklab/locklab/internal/loop$
            - github.com/locklab/locklab/internal/mem$
        base:
          list-mode: lax
          files:
            - "**/internal/system/**"
            - "**/internal/draw/text/*/**"
            - "**/internal/results/stats/**"
            - "!$test"
          deny: *ours
          allow:
            - github.com/locklab/locklab/internal/system/
            - github.com/locklab/locklab/internal/draw/text/
            - github.com/locklab/locklab/internal/results/stats$
    lll:
      line-length: 120
      tab-width: 4
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      # Not empty-block: a spin loop can rightly have no body.
      rules:
        - name: atomic
        - name: blank-imports
        - name: constant-logical-expr
        - name: context-as-argument
          arguments:
            - allowTypesBefore: "*testing.T,*testing.B,testing.TB"
        - name: context-keys-type
        - name: dot-imports
        - name: duplicated-imports
        - name: error-naming
        - name: error-return
        - name: errorf
        - name: exported
          arguments:
            - disableChecksOnMethods # most satisfy an interface that is documented already
            - disableStutteringCheck
        - name: identical-branches
        - name: increment-decrement
        - name: indent-error-flow
        - name: package-comments
        - name: range
        - name: receiver-naming
        - name: redefines-builtin-id
        - name: superfluous-else
        - name: time-equal
        - name: unconditional-recursion
        - name: unreachable-code
        - name: var-declaration
        - name: waitgroup-by-value
  exclusions:
    rules:
      - linters: [errcheck]
        text: 'Error return value of `(fmt\.Fprint(f|ln)?|.*\.Close)` is not checked'
      # These are deprecated only for other programs, which cannot name their types.
      - linters: [staticcheck]
        text: 'SA1019: .* meant for locklab itself'

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
