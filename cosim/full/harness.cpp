// Drives bt_obp_system in Verilator as the radar would: each pulse is one burst on the ADC's clock,
// at its own time, and never waits.
//
//   harness ADC_EDGES_PER_CLOCK PATIENCE MEMORY_BYTES LATENCY < stimulus
//
// The stimulus is little-endian: two lists of register accesses, for the start and for the end, and
// then Records, each followed by a block word or by a pulse's samples. A list is a 32-bit count and
// that many Accesses. The output beats go to packets.bin and their tlast to last.bin. The result of
// each read goes to standard output, then the clocks run and the beats read from the memory.
#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <memory>

#include "Vtop.h"
#include "axi_memory.h"

namespace {

// To save time the ADC's clock stops between pulses, but for this many edges on each side.
constexpr unsigned IDLE_EDGES = 16;
constexpr unsigned TILE_BURSTS = 9;

enum Action : uint32_t { WRITE, READ, AWAIT_SET };

struct Access {
  Action action;
  uint32_t address, value;
};

struct Record {
  uint64_t clock;    // from the first pulse, before which this one does not begin
  uint32_t tag[2];   // the upper half of each beat
  uint64_t samples;  // 0 for a block word
};

[[noreturn]] void fail(const char* message) { throw std::runtime_error(message); }

template <typename T>
void take(T* values, size_t count) {
  if (std::fread(values, sizeof(T), count, stdin) != count) fail("the stimulus is cut short");
}

std::vector<Access> take_accesses() {
  uint32_t count;
  take(&count, 1);
  std::vector<Access> accesses(count);
  take(accesses.data(), count);
  return accesses;
}

class Bench {
 public:
  Bench(VerilatedContext* context, double edges, uint64_t patience, uint64_t bytes, unsigned latency)
      : top_(context), memory_(top_, 0, bytes, latency), step_(1 / edges), patience_(patience) {
    if (!packets_ || !last_) fail("cannot write packets.bin and last.bin");
    memory_.read_group = TILE_BURSTS;
    top_.s_axis_adc_tvalid = top_.s_axis_block_tvalid = top_.adc_clk = top_.aresetn = 0;
    top_.s_axil_awvalid = top_.s_axil_wvalid = top_.s_axil_arvalid = 0;
    top_.s_axil_bready = top_.s_axil_rready = top_.m_axis_tready = top_.adc_resetn = 1;
    top_.s_axil_wstrb = 0xf;
    for (int level : {0, 1}) {
      top_.aclk = level;
      top_.eval();
    }
    top_.aresetn = 1;
  }

  void access(const std::vector<Access>& accesses) {
    for (const Access& a : accesses) {
      deadline_ = clocks_ + patience_;
      if (a.action == WRITE) write(a.address, a.value);
      if (a.action == READ) std::printf("%" PRIu32 "\n", read(a.address));
      while (a.action == AWAIT_SET && !(read(a.address) & a.value)) continue;
    }
  }

  void play() {
    // The start resets the ADC's side, which then needs its clock.
    for (const uint64_t ready = clocks_ + 16; clocks_ < ready;) adc_tick();
    const double origin = clocks_ + 2 * IDLE_EDGES * step_;
    std::vector<uint64_t> samples;
    for (Record record; std::fread(&record, sizeof record, 1, stdin);) {
      if (!record.samples) {
        if (top_.s_axis_block_tvalid) fail("a block word was never taken");
        take(top_.s_axis_block_tdata.data(), 20);
        top_.s_axis_block_tvalid = 1;
        continue;
      }
      samples.resize(record.samples);
      take(samples.data(), samples.size());
      adc_time_ = std::max(adc_time_, origin + record.clock - IDLE_EDGES * step_);
      for (unsigned n = 0; n < IDLE_EDGES; ++n) adc_tick();
      std::memcpy(&top_.s_axis_adc_tdata[2], record.tag, sizeof record.tag);
      top_.s_axis_adc_tvalid = 1;
      for (const uint64_t& sample : samples) {
        if (!top_.s_axis_adc_tready) fail("s_axis_adc_tready is low in a live run");
        std::memcpy(top_.s_axis_adc_tdata.data(), &sample, sizeof sample);
        top_.s_axis_adc_tlast = &sample == &samples.back();
        adc_tick();
      }
      top_.s_axis_adc_tvalid = 0;
      for (unsigned n = 0; n < IDLE_EDGES; ++n) adc_tick();
    }
  }

  void finish() {
    // The last packets may still be in the output buffer when the core says that it has stopped.
    for (unsigned still = 0; still < 64 && clocks_ < deadline_; tick()) {
      still = top_.m_axis_tvalid ? 0 : still + 1;
    }
    top_.final();
    if (std::fclose(packets_) | std::fclose(last_)) fail("cannot write the packets");
    std::printf("%" PRIu64 " %" PRIu64 "\n", clocks_, memory_.beats_read);
  }

 private:
  // The core's edges that come first, and then one of the ADC's.
  void adc_tick() {
    adc_time_ = std::max<double>(adc_time_ + step_, clocks_);
    while (clocks_ + 1 <= adc_time_) tick();
    for (int level : {0, 1}) {
      top_.adc_clk = level;
      top_.eval();
    }
  }

  void tick() {
    top_.aclk = 0;
    top_.eval();
    memory_.sample();
    if (top_.m_axis_tvalid) {
      std::fwrite(&top_.m_axis_tdata, sizeof(uint64_t), 1, packets_);
      std::fputc(top_.m_axis_tlast, last_);
    }
    const bool word_taken = top_.s_axis_block_tready;
    top_.aclk = 1;
    top_.eval();
    memory_.drive();
    if (word_taken) top_.s_axis_block_tvalid = 0;
    ++clocks_;
  }

  // The port's ready and valid outputs come from registers, so they can be read between clocks.
  void await(const CData& signal) {
    while (!signal) {
      if (clocks_ > deadline_) fail("the core did not answer, or did not stop");
      tick();
    }
  }

  void write(uint32_t address, uint32_t value) {
    top_.s_axil_awaddr = address;
    top_.s_axil_wdata = value;
    top_.s_axil_awvalid = top_.s_axil_wvalid = 1;
    await(top_.s_axil_awready);
    tick();
    top_.s_axil_awvalid = top_.s_axil_wvalid = 0;
    await(top_.s_axil_bvalid);
    if (top_.s_axil_bresp) fail("a register write was refused");
    tick();
  }

  uint32_t read(uint32_t address) {
    top_.s_axil_araddr = address;
    top_.s_axil_arvalid = 1;
    await(top_.s_axil_arready);
    tick();
    top_.s_axil_arvalid = 0;
    await(top_.s_axil_rvalid);
    if (top_.s_axil_rresp) fail("a register read was refused");
    const uint32_t value = top_.s_axil_rdata;
    tick();
    return value;
  }

  Vtop top_;
  AxiMemory<Vtop> memory_;
  FILE* packets_ = std::fopen("packets.bin", "wb");
  FILE* last_ = std::fopen("last.bin", "wb");
  double step_, adc_time_ = 0;  // in the core's clocks
  uint64_t patience_, deadline_ = 0, clocks_ = 0;
};

}  // namespace

int main(int argc, char** argv) {
  try {
    if (argc != 5) fail("usage: harness ADC_EDGES_PER_CLOCK PATIENCE MEMORY_BYTES LATENCY");
    // Whatever has no reset starts with random contents.
    VerilatedContext context;
    context.randReset(2);
    context.randSeed(1);
    const auto bench = std::make_unique<Bench>(&context, std::atof(argv[1]), std::atoll(argv[2]),
                                               std::atoll(argv[3]), std::atoi(argv[4]));
    const std::vector<Access> at_start = take_accesses(), at_end = take_accesses();
    bench->access(at_start);
    bench->play();
    bench->access(at_end);
    bench->finish();
  } catch (const std::runtime_error& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
