// The peer in bench/index.py: sdsl_count TEXT PATTERNS LENGTH ROUNDS
// Prints the seconds to build, the bytes, the sum of the counts and the best seconds to count.
#include <algorithm>
#include <chrono>
#include <fstream>
#include <iostream>
#include <iterator>
#include <sdsl/suffix_arrays.hpp>
#include <string>

static double now()
{
    using namespace std::chrono;
    return duration<double>(steady_clock::now().time_since_epoch()).count();
}

int main(int argc, char **argv)
{
    if (argc != 5)
        return 1;
    std::ifstream file(argv[2], std::ios::binary);
    const std::string patterns(std::istreambuf_iterator<char>(file), {});
    const size_t length = std::stoul(argv[3]);

    sdsl::csa_wt<sdsl::wt_huff<>> index;
    double start = now();
    sdsl::construct(index, argv[1], 1);
    double build = now() - start, best = 1e9;

    size_t total = 0;
    for (int round = 0; round < std::stoi(argv[4]); round++) {
        total = 0;
        start = now();
        for (auto pattern = patterns.begin(); pattern != patterns.end(); pattern += length)
            total += sdsl::count(index, pattern, pattern + length);
        best = std::min(best, now() - start);
    }
    std::cout << build << ' ' << sdsl::size_in_bytes(index) << ' ' << total << ' ' << best << '\n';
}
