#!/usr/bin/env bash
# usage: qsstv.sh FOLDER WAV. Has QSSTV receive the file into FOLDER/received. Run it under xvfb-run.
set -euo pipefail
folder=$1
mkdir -p "$folder"/{received,.config/ON4QZ,qsstv/{rx_drm,tx_sstv,tx_drm,tx_stock,templates,audio}}
cat > "$folder/.config/ON4QZ/qsstv_9.0.conf" <<END
[SOUND]
soundRoutingInput=1
soundRoutingOutput=1
alsaSelected=true
pulseSelected=false
inputAudioDevice=null
outputAudioDevice=null
[RX]
autoSave=true
autoSlantAdjust=true
defaultImageFormat=png
[DIRECTORIES]
rxSSTVImagesPath=$folder/received
[HYBRID]
enableHybridRx=false
enableHybridNotify=false
[GUI]
slowCPU=true
END

env -u XDG_CONFIG_HOME HOME="$folder" XDG_RUNTIME_DIR="$folder" qsstv >/dev/null 2>&1 &
# It never exits by itself.
trap 'kill -KILL $!' EXIT
dialog=$(timeout 40 xdotool search --sync --onlyvisible --name 'Wave file' | head -n 1)
xdotool windowfocus --sync "$dialog" sleep 0.5 type "$2"
xdotool key Return
for _ in $(seq 80); do
  sleep 1
  if compgen -G "$folder/received/*.png" >/dev/null; then
    sleep 1
    exit 0
  fi
done
echo 'QSSTV saved no picture' >&2
exit 1
