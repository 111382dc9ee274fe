// The nodes that are still to be searched.
#pragma once

#include "node_lp.hpp"

namespace lop {

struct OpenNode {
    Precedence fixed;
    std::int64_t bound;  // no ordering below it gains more
    std::uint64_t id;
    Start start;  // empty if the node came from a checkpoint

    std::size_t bytes() const {
        return sizeof(OpenNode) + 2 * sizeof(Word) * fixed.after().bits().size() +
               sizeof(Cut) * start.cuts.capacity() + sizeof(start.x[0]) * start.x.capacity();
    }
};

// The highest bound comes first, so that the tree's bound falls steadily. Past the cap on memory,
// new nodes go depth first, which adds only one node a level.
class OpenNodes {
public:
    explicit OpenNodes(std::size_t most_bytes) : most_bytes_(most_bytes) {}

    std::size_t size() const { return heap_.size() + stack_.size(); }
    std::size_t bytes() const { return bytes_; }

    // Or `floor`, if that is higher.
    std::int64_t bound(std::int64_t floor) const {
        for (const OpenNode& node : stack_) floor = std::max(floor, node.bound);
        return heap_.empty() ? floor : std::max(floor, heap_[0].bound);
    }

    // With `next`, it is the next to be taken.
    void push(OpenNode node, bool next = false) {
        bytes_ += node.bytes();
        if (next || bytes_ > most_bytes_) return stack_.push_back(std::move(node));
        heap_.push_back(std::move(node));
        std::push_heap(heap_.begin(), heap_.end(), lower);
    }

    OpenNode pop() { return stack_.empty() ? pop_highest() : take(stack_); }

    // For another member: one with much below it.
    OpenNode pop_highest() {
        if (heap_.empty()) {
            std::rotate(stack_.begin(), stack_.begin() + 1, stack_.end());
            return take(stack_);
        }
        std::pop_heap(heap_.begin(), heap_.end(), lower);
        return take(heap_);
    }

    template <class Visit>
    void for_each(Visit visit) const {
        for (const auto* nodes : {&heap_, &stack_})
            std::for_each(nodes->begin(), nodes->end(), visit);
    }

private:
    static bool lower(const OpenNode& a, const OpenNode& b) {
        return a.bound != b.bound ? a.bound < b.bound : a.id < b.id;
    }

    OpenNode take(std::vector<OpenNode>& nodes) {
        OpenNode node = std::move(nodes.back());
        nodes.pop_back();
        bytes_ -= node.bytes();
        return node;
    }

    std::size_t most_bytes_, bytes_ = 0;
    std::vector<OpenNode> heap_, stack_;
};

}  // namespace lop
