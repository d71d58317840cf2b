// The peer in bench/index.py: sdsl_count TEXT PATTERNS LENGTH
// Prints the seconds to build and the bytes. Then, for each line of input, counts all the patterns
// and prints the sum.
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
    if (argc != 4)
        return 1;
    std::ifstream file(argv[2], std::ios::binary);
    const std::string patterns(std::istreambuf_iterator<char>(file), {});
    const size_t length = std::stoul(argv[3]);

    sdsl::csa_wt<sdsl::wt_huff<>> index;
    double start = now();
    sdsl::construct(index, argv[1], 1);
    std::cout << now() - start << ' ' << sdsl::size_in_bytes(index) << std::endl;

    for (std::string line; std::getline(std::cin, line);) {
        size_t total = 0;
        for (auto pattern = patterns.begin(); pattern != patterns.end(); pattern += length)
            total += sdsl::count(index, pattern, pattern + length);
        std::cout << total << std::endl;
    }
}
