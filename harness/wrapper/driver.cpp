#include "driver.hpp"

#include <algorithm>
#include <benchmark/benchmark.h>
#include <cctype>
#include <cerrno>
#include <clocale>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <exception>
#include <iostream>
#include <locale>
#include <memory>
#include <string>
#include <vector>

namespace
{
using words = std::vector<std::string>;
using reporter = std::unique_ptr<benchmark::BenchmarkReporter>;

bool reading_flags = false;
int file_error = 0;

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
// The library's own takes its columns from the first run, and aborts on a later, new counter.
class patient_csv_reporter : public benchmark::CSVReporter
{
  public:
    void ReportRuns(const std::vector<Run> &runs) override
    {
        all.insert(all.end(), runs.begin(), runs.end());
    }

    void Finalize() override
    {
        CSVReporter::ReportRuns(all);
    }

  private:
    std::vector<Run> all;
};
#pragma GCC diagnostic pop

// Up to 1.8.3, the variation of a counter that is always zero comes out as NaN, which is not JSON.
class strict_json_reporter : public benchmark::JSONReporter
{
  public:
    void ReportRuns(const std::vector<Run> &runs) override
    {
        std::vector<Run> mended = runs;
        for (Run &run : mended)
            for (auto &[name, counter] : run.counters)
                if (run.aggregate_name == "cv" && std::isnan(counter.value))
                    counter.value = 0;
        JSONReporter::ReportRuns(mended);
    }
};

// The library never looks at whether its file was written.
template <typename Reporter> class checked : public Reporter
{
  public:
    using Reporter::Reporter;

    void Finalize() override
    {
        Reporter::Finalize();
        errno = 0;
        std::ostream &stream = this->GetOutputStream();
        const bool written = stream.rdbuf()->pubsync() == 0 && stream.good();
        if (!written)
            file_error = errno ? errno : EIO;
    }
};

// The library keeps its flags to itself, so read them as it does.
std::string flag(const words &arguments, const std::string &name, const char *fallback)
{
    std::string variable = name;
    std::transform(name.begin(), name.end(), variable.begin(),
                   [](unsigned char c) { return static_cast<char>(std::toupper(c)); });
    const char *inherited = std::getenv(variable.c_str());
    std::string value = inherited ? inherited : fallback;
    const std::string prefix = "--" + name + "=";
    for (const std::string &argument : arguments)
        if (argument.compare(0, prefix.size(), prefix) == 0)
            value = argument.substr(prefix.size());
    return value;
}

bool refuse(const std::string &name, const std::string &value, const std::string &expected)
{
    std::fprintf(stderr, "lockbench: --%s: bad value '%s'; expected %s\n", name.c_str(),
                 value.c_str(), expected.c_str());
    return false;
}

bool is_one_of(const words &arguments, const std::string &name, const words &choices)
{
    const std::string value = flag(arguments, name, choices.front().c_str());
    if (std::find(choices.begin(), choices.end(), value) != choices.end())
        return true;
    std::string expected;
    for (const std::string &choice : choices)
        expected += (expected.empty() ? "" : &choice == &choices.back() ? " or " : ", ") + choice;
    return refuse(name, value, expected);
}

bool is_positive(const words &arguments, const std::string &name)
{
    const std::string value = flag(arguments, name, "1");
    const double number = std::strtod(value.c_str(), nullptr);
    return (number > 0 && std::isfinite(number)) || refuse(name, value, "a number above 0");
}

// Left to the library, these would print the usage and exit with 0, or abort.
bool has_good_values(const words &arguments)
{
    const words formats = {"console", "json", "csv"};
    const std::string min_time = flag(arguments, "benchmark_min_time", "0");
    const double seconds = std::strtod(min_time.c_str(), nullptr);
    return is_one_of(arguments, "benchmark_format", formats) &&
           is_one_of(arguments, "benchmark_out_format", formats) &&
           (flag(arguments, "benchmark_time_unit", "").empty() ||
            is_one_of(arguments, "benchmark_time_unit", {"ns", "us", "ms", "s"})) &&
           is_positive(arguments, "benchmark_repetitions") &&
           ((seconds >= 0 && std::isfinite(seconds)) ||
            refuse("benchmark_min_time", min_time, "a time from 0 up"));
}

// For any bad value that the checks above do not know of.
void fail_if_reading_flags()
{
    if (!reading_flags)
        return;
    std::fflush(stdout);
    std::fputs("lockbench: a --benchmark_ flag has a bad value; see the usage above\n", stderr);
    std::_Exit(2);
}

bool read_flags(int argc, char *argv[], const words &arguments)
{
    const bool wants_help = std::any_of(arguments.begin(), arguments.end(), [](const auto &word) {
        return word == "--help" || word.compare(0, std::strlen("--help="), "--help=") == 0;
    });
    if (!wants_help && !has_good_values(arguments))
        return false;
    reading_flags = !wants_help && std::atexit(fail_if_reading_flags) == 0;
    benchmark::Initialize(&argc, argv);
    reading_flags = false;
    return !benchmark::ReportUnrecognizedArguments(argc, argv);
}

// Null leaves it to the library.
reporter display_reporter(const std::string &format)
{
    if (format == "json")
        return std::make_unique<strict_json_reporter>();
    return format == "csv" ? std::make_unique<patient_csv_reporter>() : nullptr;
}

reporter file_reporter(const std::string &format)
{
    if (format == "json")
        return std::make_unique<checked<strict_json_reporter>>();
    if (format == "csv")
        return std::make_unique<checked<patient_csv_reporter>>();
    return std::make_unique<checked<benchmark::ConsoleReporter>>(
        benchmark::ConsoleReporter::OO_None);
}
} // namespace

int lb_wrapper::run_registered(int argc, char *argv[])
{
    const words arguments(argv, argv + argc);
    if (!read_flags(argc, argv, arguments))
        return 2;
    const std::string path = flag(arguments, "benchmark_out", "");
    const reporter display = display_reporter(flag(arguments, "benchmark_format", "console"));
    const reporter file =
        path.empty() ? nullptr : file_reporter(flag(arguments, "benchmark_out_format", "json"));

    // The library's streams would take decimal commas and grouping from the program's locale.
    const std::string c_locale = std::setlocale(LC_ALL, nullptr);
    const std::locale usual_locale = std::locale::global(std::locale::classic());
    // The library does not survive a thread that fails to start.
    const std::terminate_handler usual = std::set_terminate([] {
        std::fputs("lockbench: Google Benchmark gave up; are threads or memory short (ulimit "
                   "-u, -v)?\n",
                   stderr);
        std::_Exit(1);
    });
    const size_t matched = benchmark::RunSpecifiedBenchmarks(display.get(), file.get());
    std::set_terminate(usual);
    std::locale::global(usual_locale);
    std::setlocale(LC_ALL, c_locale.c_str());
    benchmark::Shutdown();

    if (file_error)
        std::fprintf(stderr, "lockbench: cannot write '%s': %s\n", path.c_str(),
                     std::strerror(file_error));
    const bool shown = std::cout.flush().good() || errno == EPIPE;
    return matched == 0 ? 2 : static_cast<int>(file_error || !shown);
}
