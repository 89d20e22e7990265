// Drives the beamformer of cosim/external.py in Verilator, with a line every PERIOD clocks.
//
//   harness PERIOD BASE BYTES LATENCY RATE READ_GROUP FIRST_DOPPLER_CLOCK
//
// It reads table.bin, lines.bin and doppler.bin, and writes beams.bin. A beat in each is 16 bytes of tdata
// and one of tlast. It prints the clocks in which the input was held up, the most clocks from
// a block's last sample to its last beam, `slow`, `error`, and the beats written and read.
#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <memory>

#include "Vtop.h"
#include "axi_memory.h"

namespace {

constexpr unsigned LINES = 18;  // in a block: 9 of each swath

struct Beat {
  uint8_t data[16], last;
};

std::vector<Beat> load(const char* name) {
  std::vector<Beat> beats;
  FILE* file = std::fopen(name, "rb");
  if (!file) throw std::runtime_error("a file of the stimulus is missing");
  for (Beat beat; std::fread(&beat, sizeof beat, 1, file);) beats.push_back(beat);
  std::fclose(file);
  return beats;
}

template <typename Port>
void put(Port& port, const Beat& beat) {
  static_assert(sizeof port <= sizeof beat.data);
  std::memcpy(static_cast<void*>(&port), beat.data, sizeof port);
}

void run(uint64_t period, uint64_t base, uint64_t bytes, unsigned latency, unsigned rate,
         unsigned read_group, uint64_t first_doppler) {
  // Whatever has no reset starts with random contents.
  VerilatedContext context;
  context.randReset(2);
  context.randSeed(1);
  const auto design = std::make_unique<Vtop>(&context);
  Vtop& top = *design;
  AxiMemory<Vtop> memory(top, base, bytes, latency, rate);
  memory.read_group = read_group;
  const auto table = load("table.bin"), samples = load("lines.bin"), doppler = load("doppler.bin");
  const uint64_t bins = table.size();
  const auto clock = [&top](int level) {
    top.clk = level;
    top.eval();
  };

  top.rst = top.s_axis_tvalid = top.s_axis_doppler_tvalid = 0;
  top.memory_rst = top.table_write = top.m_axis_tready = 1;
  for (uint64_t bin = 0; bin < bins; ++bin) {
    top.table_address = bin;
    put(top.table_data, table[bin]);
    clock(0);
    clock(1);
  }
  top.memory_rst = top.table_write = 0;

  std::vector<Beat> beams;
  std::deque<uint64_t> block_ends;
  uint64_t sent = 0, steered = 0, held = 0, lag = 0, still = 0;
  // It ends when nothing has moved for longer than any run should pause.
  const uint64_t patience = 2 * (period + latency);
  for (uint64_t now = 0; now < first_doppler + patience || still < patience; ++now, ++still) {
    top.s_axis_tvalid = sent < samples.size() && now >= sent / bins * period;
    if (top.s_axis_tvalid) {
      put(top.s_axis_tdata, samples[sent]);
      top.s_axis_tlast = samples[sent].last;
    }
    top.s_axis_doppler_tvalid = steered < doppler.size() && now >= first_doppler;
    if (top.s_axis_doppler_tvalid) put(top.s_axis_doppler_tdata, doppler[steered]);
    clock(0);
    memory.sample();
    held += top.s_axis_tvalid && !top.s_axis_tready;
    steered += top.s_axis_doppler_tvalid && top.s_axis_doppler_tready;
    if (top.s_axis_tvalid && top.s_axis_tready) {
      still = 0;
      if (++sent % (LINES * bins) == 0) block_ends.push_back(now);
    }
    if (top.m_axis_tvalid) {
      still = 0;
      if (beams.size() == sent) throw std::runtime_error("more beams came out than samples went in");
      Beat& beam = beams.emplace_back();
      std::memcpy(beam.data, &top.m_axis_tdata, sizeof top.m_axis_tdata);
      beam.last = top.m_axis_tlast;
      if (beams.size() % (LINES * bins) == 0) {
        lag = std::max(lag, now - block_ends.front());
        block_ends.pop_front();
      }
    }
    clock(1);
    memory.drive();
  }

  FILE* file = std::fopen("beams.bin", "wb");
  if (!file || std::fwrite(beams.data(), sizeof(Beat), beams.size(), file) != beams.size() ||
      std::fclose(file)) {
    throw std::runtime_error("cannot write beams.bin");
  }
  std::printf("%" PRIu64 " %" PRIu64 " %d %d %" PRIu64 " %" PRIu64 "\n", held, lag, top.slow,
              top.error, memory.beats_written, memory.beats_read);
  top.final();
}

}  // namespace

int main(int argc, char** argv) {
  try {
    if (argc != 8) throw std::runtime_error("it takes seven numbers: see its source");
    const auto number = [argv](int n) { return std::strtoull(argv[n], nullptr, 10); };
    run(number(1), number(2), number(3), number(4), number(5), number(6), number(7));
  } catch (const std::runtime_error& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
