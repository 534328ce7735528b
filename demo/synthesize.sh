#!/bin/sh
# Makes the clips in synthetic/ again. Needs espeak-ng and sox.
set -eu
cd "$(dirname "$0")/synthetic"
say() {
    printf '%s\n' "$2" > "$1.txt"
    espeak-ng -v fa -s "${3:-140}" -p "${4:-50}" --stdout "$2" | sox -V1 -R -G - -r 16000 "$1.flac" pad 0.3 0.1
}
say lights "چراغ آشپزخانه را روشن کنید" 192 35
say thermostat "دمای اتاق را روی بیست و دو درجه بگذار"
say weather "هوای تهران امروز چطور است"
