#!/bin/sh
command -v python3 >/dev/null && exec python3 "$(dirname "$0")/launch.py" "$@"
echo "Python belum terpasang. Pasang Python PYTHONS, lalu coba lagi."
echo "Python is not installed. Install Python PYTHONS, and try again."
exit 1
