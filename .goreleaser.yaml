# Release archives, built by goreleaser v2.17.0:
#
#   go run github.com/goreleaser/goreleaser/v2@v2.17.0 release --snapshot --clean
#
# Leave out --snapshot at a tagged commit. Nothing is published.
version: 2
project_name: locklab

before:
  hooks:
    # It reads the targets below, and stops the release if a module that they link has no licence text.
    - go run ./internal/gen/notices THIRD_PARTY_NOTICES.txt

builds:
  - env: [CGO_ENABLED=0]
    targets: [linux_amd64_v1, linux_arm64_v8.0, darwin_amd64_v1, darwin_arm64_v8.0, windows_amd64_v1, windows_arm64_v8.0]
    flags: [-trimpath]
    ldflags: ["-s -w -X github.com/locklab/locklab/runner/internal/version.released=v{{ .Version }}"]
    mod_timestamp: "{{ .CommitTimestamp }}"

archives:
  - formats: [tar.gz]
    format_overrides:
      - goos: windows
        formats: [zip]
    wrap_in_directory: true
    files: [README.md, THIRD_PARTY_NOTICES.txt, "docs/**"]

checksum:
  name_template: checksums.txt

changelog:
  disable: true

release:
  disable: true
