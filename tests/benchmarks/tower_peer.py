"""Prints the processor seconds that ioos_qc's five tests take on a CSV file. Run by tower_speed."""

import sys
import time
import timeit

import pandas as pd
from ioos_qc import qartod


def five_tests(values, times):
    qartod.gross_range_test(values, fail_span=(-70, 50))
    qartod.spike_test(values, suspect_threshold=3, fail_threshold=6)
    qartod.rate_of_change_test(values, times, threshold=16 / 3600)
    qartod.flat_line_test(values, times, suspect_threshold=6 * 3600, fail_threshold=12 * 3600, tolerance=0.1)
    qartod.attenuated_signal_test(
        values, times, suspect_threshold=0.15, fail_threshold=0.05, test_period=86400
    )


def main():
    table = pd.read_csv(sys.argv[1], index_col=0)
    times = pd.to_datetime(table.index).tz_localize(None).to_numpy()

    def every_sensor():
        for sensor in table:
            five_tests(table[sensor].to_numpy(), times)

    print(min(timeit.repeat(every_sensor, timer=time.process_time, number=1, repeat=3)))


if __name__ == "__main__":
    main()
