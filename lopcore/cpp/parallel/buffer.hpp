// A large array that is not zeroed, so that the threads that fill it also fault its pages in.
#pragma once

#include <sys/mman.h>

#include <cstdlib>
#include <memory>
#include <new>

namespace lop {

template <class T>
class Buffer {
public:
    explicit Buffer(std::size_t size = 0) : size_(size), data_(allocate(sizeof(T) * size)) {}

    std::size_t size() const { return size_; }
    T* data() const { return data_.get(); }
    T& operator[](std::size_t i) const { return data_.get()[i]; }

private:
    struct Free {
        void operator()(T* data) const { std::free(data); }
    };

    // Passes over a graph jump about, and with small pages most jumps would miss the TLB.
    static T* allocate(std::size_t bytes) {
        constexpr std::size_t kHugePage = 1 << 21;
        void* data = nullptr;
        const bool huge = bytes >= kHugePage;
        if (posix_memalign(&data, huge ? kHugePage : 64, bytes + 1)) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
        if (huge) madvise(data, bytes, MADV_HUGEPAGE);
#endif
        return static_cast<T*>(data);
    }

    std::size_t size_;
    std::unique_ptr<T, Free> data_;
};

}  // namespace lop
