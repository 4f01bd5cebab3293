#!/bin/sh
# Answers a picture that `slowcast sstv receive` has saved. It needs jq.
#   --exec 'examples/answer.sh CALL PHOTO [flags of slowcast transmit]'
set -eu
call=$1 photo=$(realpath "$2") template=$(realpath "$(dirname "$0")/templates/reply.json")
shift 2
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

# The other station's ID is a stranger's text, so it travels in files and is never a word of a command.
jq -c --arg call "$call" 'select(.complete and .fskId and .fskId != $call)' > "$work/event.json"
[ -s "$work/event.json" ] || exit 0

# Once an hour for each station, or two that answer would never stop.
jq -r '"\(.time[:13]) \(.fskId)"' "$work/event.json" > "$work/entry"
if grep -qsxFf "$work/entry" answered.log; then exit 0; fi
cat "$work/entry" >> answered.log

jq --arg call "$call" '{$call, to: .fskId, rsv: (if .snrDb >= 20 then "595" elif .snrDb >= 10 then "574" else "453" end)}' \
  "$work/event.json" > "$work/vars.json"
cp "$PICTURE_FILE" "$work/received.png"
(cd "$work" && slowcast sstv "$photo" reply.wav --mode "$(jq -r .mode event.json)" --fit cover --fsk-id "$call" \
  --layers "@$template" --vars @vars.json)
slowcast transmit "$work/reply.wav" "$@"
