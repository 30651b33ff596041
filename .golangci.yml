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
    - misspell # with no locale, it takes British and American spelling alike
    - modernize
    - nolintlint
    - revive
    - unconvert
    - unparam
  settings:
    depguard: # imports run one way, as docs/architecture.md draws them
      rules:
        screens:
          list-mode: lax
          files: ["**/tui/**", "!$test"]
          deny:
            - pkg: github.com/locklab/locklab/internal/cli
        screen-parts:
          list-mode: lax
          files: ["**/tui/internal/widget/**", "**/tui/internal/session/**", "!$test"]
          deny:
            - pkg: github.com/locklab/locklab/tui/internal/lab
            - pkg: github.com/locklab/locklab/tui/internal/compare
            - pkg: github.com/locklab/locklab/tui/internal/course
            - pkg: github.com/locklab/locklab/tui/internal/step
            - pkg: github.com/locklab/locklab/tui/internal/machine
        course:
          list-mode: lax
          files: ["**/presets/**", "**/internal/progress/**", "**/internal/handin/**", "**/internal/task/**", "!$test"]
          deny:
            - pkg: github.com/locklab/locklab/tui
            - pkg: github.com/locklab/locklab/internal/cli
        writing:
          list-mode: lax
          files: ["**/internal/report/**", "**/internal/timeline/**", "**/internal/pages/**", "**/internal/verdict/**", "**/internal/arrange/**", "**/internal/metric/**", "!$test"]
          deny:
            - pkg: github.com/locklab/locklab/presets
            - pkg: github.com/locklab/locklab/tui
            - pkg: github.com/locklab/locklab/internal/cli
        drawing:
          list-mode: lax
          files: ["**/internal/doc/**", "**/internal/chart/**", "**/internal/theme/**", "**/internal/text/**", "!$test"]
          deny:
            - pkg: github.com/locklab/locklab/
          allow:
            - github.com/locklab/locklab/internal/chart
            - github.com/locklab/locklab/internal/theme
            - github.com/locklab/locklab/internal/text
            - github.com/locklab/locklab/runner/experiment
            - github.com/locklab/locklab/topology
        running:
          list-mode: lax
          files: ["**/runner/**", "!$test"]
          deny:
            - pkg: github.com/locklab/locklab/
          allow:
            - github.com/locklab/locklab/runner
            - github.com/locklab/locklab/locks
            - github.com/locklab/locklab/topology
            - github.com/locklab/locklab/internal/mem
            - github.com/locklab/locklab/internal/loop
            - github.com/locklab/locklab/internal/process
            - github.com/locklab/locklab/internal/own
            - github.com/locklab/locklab/internal/rebuild
            - github.com/locklab/locklab/internal/stats
            - github.com/locklab/locklab/internal/files
            - github.com/locklab/locklab/internal/text/
        locks:
          list-mode: lax
          files: ["**/locks/**", "**/topology/**", "**/internal/mem/**", "**/internal/loop/**", "!**/runner/**", "!$test"]
          deny:
            - pkg: github.com/locklab/locklab/
          allow:
            - github.com/locklab/locklab/internal/mem
            - github.com/locklab/locklab/internal/loop
            - github.com/locklab/locklab/internal/text/
            - github.com/locklab/locklab/internal/files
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

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
