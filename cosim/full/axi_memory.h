// A memory on the `m_axi_*` port of a Verilated design, with a latency and a bandwidth.
//
//   top.clk = 0; top.eval(); memory.sample();
//   top.clk = 1; top.eval(); memory.drive();
//
// A write is stored only as it is answered, and a read takes its data as it is asked for, so a read
// that overtakes its write gets stale words. A broken rule of AXI throws std::runtime_error.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <deque>
#include <stdexcept>
#include <vector>

template <typename Top>
class AxiMemory {
 public:
  // Every answer, and every read burst, comes `latency` clocks later than it could. Writes and
  // reads take turns for `rate` beats in 100 clocks, so at 200 neither ever waits for the other.
  AxiMemory(Top& top, uint64_t base, uint64_t bytes, unsigned latency, unsigned rate = 200)
      : top_(top), base_(base), latency_(latency), rate_(rate), beats_(bytes / sizeof(Beat)) {
    uint32_t junk = 1;
    for (Beat& beat : beats_) {
      for (uint32_t& word : beat) word = junk = junk * 1664525 + 1013904223;
    }
    top_.m_axi_awready = top_.m_axi_arready = 1;
    top_.m_axi_wready = top_.m_axi_bvalid = top_.m_axi_rvalid = 0;
    top_.m_axi_bid = top_.m_axi_rid = top_.m_axi_bresp = top_.m_axi_rresp = 0;
  }

  // Before each rising edge, once the design has been reset.
  void sample() {
    if (top_.m_axi_awvalid) {
      addresses_.push_back(
          span(top_.m_axi_awaddr, top_.m_axi_awlen, top_.m_axi_awsize, top_.m_axi_awburst));
    }
    if (top_.m_axi_wvalid && top_.m_axi_wready) take_beat();
    if (top_.m_axi_bvalid && top_.m_axi_bready) {
      const Burst& write = writes_.front();
      std::copy(write.data.begin(), write.data.end(), &beats_[write.first]);
      writes_.pop_front();
    }
    if (top_.m_axi_arvalid) {
      const Span read =
          span(top_.m_axi_araddr, top_.m_axi_arlen, top_.m_axi_arsize, top_.m_axi_arburst);
      const auto first = beats_.begin() + read.first;
      reads_.push_back({read.first, clock_ + 1 + latency_, {first, first + read.length}});
    }
    offered_ = top_.m_axi_rvalid && !top_.m_axi_rready;
    if (top_.m_axi_rvalid && top_.m_axi_rready) {
      ++beats_read;
      reads_.front().data.pop_front();
      if (reads_.front().data.empty()) end_read();
    }
  }

  // After each rising edge.
  void drive() {
    ++clock_;
    bool write = top_.m_axi_wvalid, read = !offered_ && is_due(reads_);
    credit_ = std::min(credit_, 99u) + rate_;
    if (credit_ < 100) write = read = false;
    if (credit_ < 200 && write && read) ((reads_turn_ ^= 1) ? write : read) = false;
    credit_ -= 100 * (write + read);
    top_.m_axi_wready = write;
    top_.m_axi_bvalid = is_due(writes_);
    top_.m_axi_rvalid = read || offered_;
    if (read) {
      std::memcpy(top_.m_axi_rdata.data(), reads_.front().data.front().data(), sizeof(Beat));
      top_.m_axi_rlast = reads_.front().data.size() == 1;
    }
  }

  // If not 0, reads are served in groups of this many bursts, and each group's latency starts only
  // when the group before has ended.
  unsigned read_group = 0;
  uint64_t beats_written = 0, beats_read = 0;

 private:
  using Beat = std::array<uint32_t, 4>;
  struct Span {
    uint64_t first, length;  // in beats
  };
  struct Burst {
    uint64_t first, due;
    std::deque<Beat> data;
  };

  static void require(bool holds, const char* otherwise) {
    if (!holds) throw std::runtime_error(otherwise);
  }

  Span span(uint64_t address, unsigned len, unsigned size, unsigned burst) const {
    const Span found{(address - base_) / sizeof(Beat), len + 1ull};
    require(size == 4 && burst == 1 && address % sizeof(Beat) == 0, "a burst is not plain");
    require(address % 4096 + found.length * sizeof(Beat) <= 4096, "a burst crosses 4 KB");
    require(address >= base_ && found.first + found.length <= beats_.size(),
            "a burst is outside the buffer");
    return found;
  }

  // AXI lets data come before its address, but here every address is taken at once.
  void take_beat() {
    require(!addresses_.empty(), "write data came without an address");
    require(top_.m_axi_wstrb == 0xffff, "a beat is not whole");
    ++beats_written;
    std::memcpy(taken_.emplace_back().data(), top_.m_axi_wdata.data(), sizeof(Beat));
    require(top_.m_axi_wlast == (taken_.size() == addresses_.front().length), "wlast is misplaced");
    if (!top_.m_axi_wlast) return;
    writes_.push_back({addresses_.front().first, clock_ + 1 + latency_, taken_});
    addresses_.pop_front();
    taken_.clear();
  }

  void end_read() {
    reads_.pop_front();
    if (read_group && ++bursts_read_ % read_group == 0 && !reads_.empty()) {
      reads_.front().due = clock_ + 2 + latency_;
    }
  }

  bool is_due(const std::deque<Burst>& bursts) const {
    return !bursts.empty() && bursts.front().due <= clock_;
  }

  Top& top_;
  const uint64_t base_;
  const unsigned latency_, rate_;
  std::vector<Beat> beats_;
  std::deque<Span> addresses_;
  std::deque<Beat> taken_;
  std::deque<Burst> writes_, reads_;
  uint64_t clock_ = 0, bursts_read_ = 0;
  unsigned credit_ = 0;  // hundredths of a beat
  bool offered_ = false, reads_turn_ = false;
};
