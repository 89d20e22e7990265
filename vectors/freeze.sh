#!/bin/sh
# Writes the frozen sets again from their stored captures. Run it only for an intended change of
# the model's bits or of a block's ports, and say why in the commit.
set -eu
cd "$(dirname "$0")"

freeze() {
    family=$1 config=$2 capture=$3
    shift 3
    "${BITTRUE:-bittrue}" vectors -o "$family" --config "$config" --capture "$capture" --data-only "$@"
}

short="flight_words flight_words/config.toml short.nc"
freeze $short --lines 9 fft range_compressor sinc_interpolator interferometer
freeze $short --lines 18 beamformer power_moments
freeze $short doppler_estimator geometry multilook cal_averager doppler_image obp obp_system
freeze other_words other_words/config.toml short.nc obp
freeze flight flight flight.nc range_compressor
