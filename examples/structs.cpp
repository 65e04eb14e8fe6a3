// From C++: cleans the labels of an array of structs, and lists the readings most in doubt.
#include <brdenoise.hpp>

#include <iostream>

namespace
{

enum class cover : uint8_t { grass = 3, water = 9 };

struct sample {
    float x, y;
    cover label;
};

// A round pond on a grid, with every eleventh sample read as the other class.
std::vector<sample> survey()
{
    std::vector<sample> samples;
    for (int y = -40; y < 40; y++) {
        for (int x = -40; x < 40; x++) {
            const bool wet = (x * x + y * y < 25 * 25) != (samples.size() % 11 == 0);
            samples.push_back({float(x), float(y), wet ? cover::water : cover::grass});
        }
    }
    return samples;
}

} // namespace

int main()
try {
    std::vector<sample> samples = survey();

    // A brd::denoiser tells more than the one call below, and changes nothing.
    std::vector<cover> readings;
    readings.reserve(samples.size());
    for (const sample &one : samples) {
        readings.push_back(one.label);
    }
    const brd::cloud points(samples);
    brd::denoiser denoiser(points, readings);
    for (const brd::suspect &suspect : denoiser.run().suspects(3)) {
        std::cout << "sample " << suspect.point << " is wrong with probability "
                  << suspect.probability << '\n';
    }

    std::cout << brd::denoise(samples, &sample::label) << " of " << samples.size()
              << " labels changed\n";
    return 0;
} catch (const std::exception &error) {
    std::cerr << "structs: " << error.what() << '\n';
    return 1;
}
