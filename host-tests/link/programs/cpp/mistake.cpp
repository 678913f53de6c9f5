// A sound program, but for the statement in MISTAKE.
#include <mts.hpp>

// Like the vectors of embedded libraries, which have a capacity in their type.
template <class Element, size_t Capacity> struct Vector {
    Element elements[Capacity];
    size_t length;
    const Element *data() const { return elements; }
};

// Like std::array, which the toolchain may lack.
template <class Element, size_t Length> struct Array {
    Element elements[Length];
    const Element *data() const { return elements; }
};

mts::TableScheduler<3> table;
mts::TreeScheduler<2, 3> tree;
mts::Config settings;
float two[2], three[3], four[4], *pointer;
mts::Node nodes_of_tree[3];
uint32_t two_words[2];
uint16_t chosen;

bool attempt()
{
    MISTAKE;
    return table.step(three, chosen) == mts::Result::ok;
}
