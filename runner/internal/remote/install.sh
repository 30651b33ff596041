# Starts the agent for the code whose hash is $1, and first asks for it if it is not here.
# A copy is named CODE-SYSTEM-PROCESSOR.SHA256, so that it can be checked at every visit.
if [ -t 0 ]; then
	say terminal
	exit 1
fi
system=$(uname -s) processor=$(uname -m) user=$(id -u)
say host "$system" "$processor"
name=$1-$system-$processor
umask 077

if command -v sha256sum >/dev/null; then
	hasher=sha256sum
elif command -v shasum >/dev/null; then
	hasher='shasum -a 256'
else
	say refused 'there is neither sha256sum nor shasum to check it with'
	exit 1
fi
has_sum() { [ "$($hasher <"$1" | { read -r found _ && echo "$found"; })" = "$2" ]; }

if command -v gzip >/dev/null; then
	packing=gzip unpack='gzip -dc'
else
	packing=none unpack=cat
fi

# From inside, a folder cannot be swapped for another.
enter() { [ ! -h "$1" ] && cd "$1" 2>/dev/null && [ -O . ] && { chmod 700 . || [ ! -w . ]; } 2>/dev/null; }

# A login may have set variables that make ls quote or colour the names.
newest_first() (
	unset QUOTING_STYLE CLICOLOR_FORCE
	ls -t "$@" 2>/dev/null
)

# Keeps the three copies that were used last, and none that has lain for a month.
clear_old() {
	newest_first | grep '^[0-9a-f]*-.*[.][0-9a-f]*$' | tail -n +4 | while read -r old; do rm -f "./$old"; done
	find . -type f '(' -mtime +30 -o -name 'part-*' -mtime +0 ')' -exec rm -f '{}' ';'
} 2>/dev/null

# A copy may need a C library or instructions that this host lacks. Such a copy is kept, so that the
# next visit need not send it to find that out, and because other hosts may share the folder.
start_if_fit() {
	if ! said=$({ ulimit -c 0; "./$1" --version; } 2>&1 >/dev/null </dev/null); then
		say unfit "${1##*.}" "$(printf %.300s "${said#*"$1: "}")"
		return
	fi
	touch -c "$1" 2>/dev/null
	clear_old
	say starting
	exec "./$1" --as-locklab-agent
}

refuse() {
	[ -z "$part" ] || rm -f "$part"
	say refused "$folder: ${1##*: }"
}

cache=${XDG_CACHE_HOME:-${HOME:+$HOME/.cache}}
set --
for folder in "${cache:+$cache/locklab/agents}" "${TMPDIR:+$TMPDIR/locklab-$user}" \
	"/var/tmp/locklab-$user" "/tmp/locklab-$user" "/dev/shm/locklab-$user"; do
	case $folder in /*) set -- "$@" "$folder" ;; esac
done

for folder; do
	enter "$folder" || continue
	# The copy that ran last is tried first.
	for copy in $(newest_first -d "$name".*); do
		if [ -f "$copy" ] && [ -O "$copy" ] && [ -x "$copy" ] && has_sum "$copy" "${copy##*.}"; then
			start_if_fit "$copy"
		else
			rm -f "$copy" 2>/dev/null
		fi
	done
done

# Asks for one copy, and starts it. It fails if the folder will not do, and succeeds if the copy is unfit.
receive() {
	part=
	if ! said=$(mkdir -p "$folder" 2>&1); then
		refuse "$said"
	elif ! enter "$folder"; then
		refuse 'it is a link, or belongs to someone else'
	elif ! said=$(mktemp part-XXXXXXXX 2>&1); then
		refuse "$said"
	elif part=$said && ! said=$(echo '#!/bin/sh' | cat 2>&1 >"$part"); then
		refuse "$said"
	elif ! { chmod 700 "$part" && "./$part"; } 2>/dev/null; then
		refuse 'programs may not run from there (noexec)'
	else
		clear_old
		say send "$packing"
		if ! read -r size sum; then
			rm -f "$part"
			exit 1
		fi
		# All of it must be read, even when the disk fills.
		said=$(head -c "$size" | { $unpack 2>&1 >"$part" || cat >/dev/null; })
		if has_sum "$part" "$sum"; then
			# Another first visit may have been quicker.
			[ -x "$name.$sum" ] || mv -f "$part" "$name.$sum"
			rm -f "$part"
			start_if_fit "$name.$sum"
			return 0
		fi
		refuse "${said:-it did not arrive whole}"
	fi
	return 1
}

for folder; do
	while receive; do :; done
done
exit 1
