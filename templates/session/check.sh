#!/bin/sh
# usage: sh check.sh [-j JOBS] [-H HOSTS]... FOLDER...
#
# Has Isabelle check the session in FOLDER. In effect this is
#
#   isabelle build -d FOLDER/library -D FOLDER
#
# but Isabelle would check the library again for each folder that holds a copy of it. So the library
# is copied to one place, beside the heap that Isabelle builds from it, and is checked there once.
#
# Several folders are checked in one build. They must hold different sessions and the same library.
#
# -j and -H go to `isabelle build`. Each host must see that place under the same path.
#
# RGCERT_CHECK_TIMEOUT limits each build to so many seconds.
#
# Exit status: 0 accepted, 1 rejected, 2 the check could not be run, 4 Isabelle is missing,
# 5 Isabelle gave no verdict, for the reason in the last line of output.

set -eu
unset CDPATH
jobs=
hosts=
while getopts j:H: option; do
  case $option in
    j) jobs=$OPTARG ;;
    H) hosts="$hosts$OPTARG
" ;;
    *) exit 2 ;;
  esac
done
shift $((OPTIND - 1))
: "${1:?usage: sh check.sh [-j JOBS] [-H HOSTS]... FOLDER...}"
isabelle=${ISABELLE:-isabelle}
limit=${RGCERT_CHECK_TIMEOUT:-0}
status=2
trap 'exit "$status"' EXIT

case $limit in *[!0-9]*)
  echo "RGCERT_CHECK_TIMEOUT must be a whole number of seconds" >&2
  exit
esac

# usage: give_up REASON
give_up() {
  echo "$version $1, so the session is neither accepted nor rejected." >&2
  status=5
  exit
}

if ! version=$("$isabelle" version 2>/dev/null); then
  # A program that has something to say is there, but broken.
  if command -v "$isabelle" >/dev/null && "$isabelle" version 2>&1 | grep . >&2; then
    version="Isabelle (of unknown version)"
    give_up "could not start"
  fi
  echo "Isabelle is missing: put its bin folder on the PATH, or set ISABELLE to its executable" >&2
  status=4
  exit
fi

sha256() {
  if command -v sha256sum >/dev/null; then sha256sum "$@"; else shasum -a 256 "$@"; fi
}

# The hash of each file below a folder.
digests() (
  cd "$1"
  find . -type f | sed 's|^\./||' | LC_ALL=C sort | while read -r file; do sha256 "$file"; done
)

# usage: take -s|-x DESCRIPTOR [-n]. With -n it fails rather than wait.
take() {
  if command -v flock >/dev/null; then
    flock ${3:+"$3"} "$1" "$2"
  else
    perl -e 'open(F, ">&=$ARGV[1]") or die $!;
      exit !flock(F, ($ARGV[0] eq "-s" ? 1 : 2) + ($ARGV[2] ? 4 : 0))' -- "$@"
  fi
}

# usage: lock -s|-x DESCRIPTOR. The system releases the lock, however this script ends.
lock() {
  take "$1" "$2" -n && return
  echo "Waiting for another check to finish."
  take "$1" "$2"
}

heaps=$("$isabelle" getenv -b ISABELLE_HEAPS) || give_up "could not start"
home=$("$isabelle" getenv -b ISABELLE_HOME) || give_up "could not start"

# From Isabelle2025-1 on, a build prints every theorem unless this option is off. Earlier releases
# refuse the option.
quiet=
if grep -qs 'option show_results ' "$home/etc/options"; then quiet=show_results=false; fi

# usage: enter FOLDER. Sets `session` to its name, and `work` to the place of its private copy.
enter() {
  session=$(sed -n 's/^session \([A-Za-z0-9_]*\) .*/\1/p' "$1/ROOT")
  work=$cache/sessions/${session:?the ROOT file names no session}
}

cache=${heaps:?Isabelle names no folder for its heaps}/rgcert
mkdir -p "$cache/sessions" "$cache/libraries" "$cache/accepted"
enter "$1"
first=$work

# Isabelle keeps one result per session, so only one run at a time may check it. A run with several
# folders locks all sessions, since the shell has too few descriptors for a lock on each.
exec 7>"$cache/sessions.lock" 8>"$first.lock" 9>"$heaps/rgcert.lock"
if [ $# = 1 ]; then lock -s 7; else lock -x 7; fi
lock -x 8
copies=
tidy() {
  for session in $copies; do rm -rf "$cache/sessions/$session"; done
  rm -f "$first.log" "$first.output" "$first.code" "$first.pid"
}
trap 'tidy; exit "$status"' EXIT
trap 'give_up "was stopped"' HUP INT TERM

# Isabelle reads a private copy, so the hashes that are recorded are those of the bytes it read.
for folder; do
  enter "$folder"
  case "$copies " in *" $session "*)
    echo "two folders hold the session $session" >&2
    exit
  esac
  copies="$copies $session"
  rm -rf "$work"
  mkdir "$work"
  for file in ROOT Makefile check.sh manifest.json model.rg library; do
    cp -RL "$folder/$file" "$work/"
  done
  # A model comes with the files that it imports, and one from Promela with its sources.
  for file in imports model.pml included; do
    [ ! -e "$folder/$file" ] || cp -RL "$folder/$file" "$work/"
  done
  cp "$folder"/*.thy "$work/"
  chmod -R u+w "$work"
  diff -qr "$first/library" "$work/library" >&2
done
echo "$version" >"$first.log"

# Isabelle keeps one built library. The stamp says which.
library=$cache/libraries/$(digests "$first/library" | sha256 | cut -c 1-32)
stamp=$heaps/rgcert.library
ready() {
  [ "$(cat "$stamp" 2>/dev/null)" = "$version $library" ] &&
    diff -r "$first/library" "$library" >/dev/null 2>&1
}

# Isabelle would wait for ever for a host that has failed. On an interrupt it tidies its database,
# unless it was started with that signal ignored. Its Java is a child of the tool.
interrupt() {
  pid=$(cat "$first.pid")
  pkill -INT -P "$pid" || true
  (sleep 60 && [ -f "$first.pid" ] && pkill -P "$pid") >/dev/null 2>&1 3>&- 7>&- 8>&- 9>&- &
}

# Of all that -v adds to the output, only the theories are shown, and nothing is kept.
sift() {
  while IFS= read -r line || [ -n "$line" ]; do
    case $line in
      '*** Host '*': failed to work'*) interrupt ;;
      '***'*) ;;
      *': theory '*) printf '%s\n' "$line"; continue ;;
      '' | 'Started at '* | 'Finished at '* | 'Session '*/* | 'Timing '*) continue ;;
      ISABELLE_*=* | ML_*=*) continue ;;
    esac
    printf '%s\n' "$line" >&3
    printf '%s\n' "$line"
  done 3>"$first.output"
}

# Notes its process, and starts a command. Poly/ML aims to spend a tenth of its time on garbage, which
# a large certificate does not allow. It would then take gigabytes, and minutes to compare all objects.
# shellcheck disable=SC2016 # Isabelle's settings give the values.
start='lax="--gcpercent 40"
  export ML_OPTIONS="${ML_OPTIONS:+$lax $ML_OPTIONS}"
  export ML_OPTIONS32="$lax $ML_OPTIONS32" ML_OPTIONS64="$lax $ML_OPTIONS64"
  echo $$ >"$0" && exec "$@"'

# Runs `isabelle build`, shows its output, keeps it for the record, and sets `code` to its status.
build() {
  {
    code=0
    "$isabelle" env sh -c "$start" "$first.pid" "$isabelle" build -v -o "timeout=$limit" \
      ${quiet:+-o "$quiet"} -d "$library" "$@" 2>&1 || code=$?
    echo "$code" >"$first.code"
  } | sift
  cat "$first.output" >>"$first.log"
  code=$(cat "$first.code")
}

# Whether a line of the last build's output matches an extended regular expression.
said() {
  grep -Eq "$1" "$first.output"
}

# usage: blame_isabelle SUBJECT FOLDER. Gives up unless the last build failed over the theories.
# Isabelle's status alone does not tell. It is 1 for a failed proof, but also if Java does not
# start, and 2 for a theory with a bad header, but also for a broken installation.
blame_isabelle() {
  if said '^\*\*\* Host .*: failed to '; then
    give_up "could not use a host"
  elif [ -n "$hosts" ] && ! said '^[A-Za-z0-9_]+ FAILED'; then
    give_up "could not run the cluster build"
  elif [ "$code" = 142 ] || said '^\*\*\* Timeout$'; then
    give_up "ran out of time on $1 (RGCERT_CHECK_TIMEOUT is $limit)"
  elif said '^(\*\*\* )?(Run out of store|.*java\.lang\.OutOfMemoryError)' ||
    said '^\*\*\* (exception )?Interrupt_Breakdown'; then
    give_up "ran out of memory on $1"
  elif [ "$code" -gt 128 ] ||
    said '^\*\*\* (Interrupt$|Prover terminated: .* (129|1[34][0-9]))'; then
    give_up "was killed while it checked $1"
  elif said '^(Pure|HOL) FAILED'; then
    give_up "could not build its own HOL"
  elif said '^\*\*\* (Prover terminated|Session startup failed)' ||
    { said . && ! said '^\*\*\* '; } || { [ "$code" != 1 ] && ! said "/rgcert/$2/"; }; then
    give_up "could not start"
  fi
}

library_fails() {
  rm -f "$stamp"
  blame_isabelle "the library" libraries
  give_up "could not build the library"
}

place_library() {
  rm -rf "$stamp" "$library"
  cp -R "$first/library" "$library"
}

# Many sessions may use the library at once, but none while it is being replaced. A cluster builds
# it along with the sessions, and may then replace the heap here too.
if [ -n "$hosts" ]; then
  lock -x 9
  place_library
else
  lock -s 9
  until ready; do
    lock -x 9
    if ! ready; then
      place_library
      echo "Checking the library, once for this version of it. This takes a few minutes."
      build -b RGCert
      [ "$code" = 0 ] || library_fails
      echo "$version $library" >"$stamp"
    fi
    lock -s 9
  done
  # Much of a small session's time is spent on a single core, so they are built side by side.
  jobs=${jobs:-$(getconf _NPROCESSORS_ONLN || echo 1)}
fi

# A host gets neither the folders nor the options of the command line, so its parameters name them.
build_sessions() {
  set --
  dirs=$library
  for session in $copies; do
    set -- "$@" -d "$cache/sessions/$session"
    dirs=$dirs:$cache/sessions/$session
  done
  while IFS= read -r host; do
    case $host in
      '') continue ;;
      *:*) host=$host, ;;
      *) host=$host: ;;
    esac
    set -- "$@" -H "${host}dirs=\"$dirs\",timeout=$limit${quiet:+,$quiet}"
  done <<HOSTS
$hosts
HOSTS
  # shellcheck disable=SC2086 # The names are single words.
  build -c ${jobs:+-j "$jobs"} "$@" $copies
}

# usage: record FOLDER accepts|rejects, after `enter FOLDER`
record() {
  # Anyone can write a record into a folder. So `rgcert check` believes one only if this note, which
  # is outside the folder, says that this Isabelle made it.
  note=$({ printf '%s\n' "$version" "$home"; digests "$work"; } | sha256 | cut -c 1-64)
  if [ "$2" = accepts ]; then : >"$cache/accepted/$note"; else rm -f "$cache/accepted/$note"; fi
  # A bundle keeps the record that it was packaged with.
  if [ -f "$1/../bagit.txt" ]; then return; fi
  mkdir -p "$1/check"
  rm -f "$1/check/accepted.sha256"
  if [ "$copies" = " $session" ]; then
    cp "$first.log" "$1/check/isabelle.log"
  else
    { echo "$version"; grep -w "$session" "$first.output" || true; } >"$1/check/isabelle.log"
  fi
  if [ "$2" = accepts ]; then
    digests "$work" >"$1/check/accepted.part"
    mv "$1/check/accepted.part" "$1/check/accepted.sha256"
  fi
}

build_sessions
for folder; do
  enter "$folder"
  if [ "$code" = 0 ] || { [ $# != 1 ] && said "^Finished $session "; }; then
    record "$folder" accepts
    echo "$version accepts the session $session."
  fi
done
if [ "$code" = 0 ]; then
  status=0
  exit
fi

# Isabelle builds the library again by itself if its heap is gone or HOL has changed.
if said '^RGCert FAILED'; then library_fails; fi
blame_isabelle "the session" sessions
if [ $# = 1 ]; then
  record "$1" rejects
  echo "$version rejects the session."
else
  echo "$version rejects some of the other sessions. Check each by itself to learn which."
fi
status=1
