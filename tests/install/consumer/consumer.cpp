// A user's C++ program: it fails unless the installed header and library mend a noisy grid.
#include <brdenoise.hpp>

#include <cstdio>
#include <cstdlib>

struct point {
    float x, y, z;
    uint32_t label;
};

int main()
try {
    std::vector<point> cloud;
    for (int i = 0; i < 2500; i++) {
        const std::div_t place = std::div(i, 50);
        cloud.push_back({float(place.rem), float(place.quot), 0, (place.rem < 25) != (i % 7 == 0)});
    }
    brd::denoise(cloud, &point::label);
    const auto wrong = std::count_if(cloud.begin(), cloud.end(),
                                     [](const point &at) { return at.label != (at.x < 25); });
    return wrong < 25 ? 0 : 1; // 358 readings were wrong
} catch (const std::exception &error) {
    (void)std::fputs(error.what(), stderr);
    return 1;
}
