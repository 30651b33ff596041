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

# From inside, a folder cannot be swapped for another.
enter() { [ ! -h "$1" ] && cd "$1" 2>/dev/null && [ -O . ] && { chmod 700 . || [ ! -w . ]; } 2>/dev/null; }

# Keeps the three copies that were used last, and none that has lain for a month.
clear_old() {
	ls -t | grep '^[0-9a-f]*-.*[.][0-9a-f]*$' | tail -n +4 | while read -r old; do rm -f "./$old"; done
	find . -type f '(' -mtime +30 -o -name 'part-*' -mtime +0 ')' -exec rm -f '{}' ';'
} 2>/dev/null

start() {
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
	for copy in "$name".*; do
		if [ -f "$copy" ] && [ -O "$copy" ] && [ -x "$copy" ] && has_sum "$copy" "${copy##*.}"; then
			start "$copy"
		fi
		rm -f "$copy" 2>/dev/null
	done
done

for folder; do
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
		say send
		read -r size sum || break
		# All of it must be read, even when the disk fills.
		said=$(head -c "$size" | { cat 2>&1 >"$part" || cat >/dev/null; })
		if has_sum "$part" "$sum"; then
			# Another first visit may have been quicker.
			[ -x "$name.$sum" ] || mv -f "$part" "$name.$sum"
			rm -f "$part"
			start "$name.$sum"
		fi
		refuse "${said:-it did not arrive whole}"
	fi
done
[ -z "$part" ] || rm -f "$part"
exit 1
