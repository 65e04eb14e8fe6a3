/** How the C++ wrapper reads a caller's containers. Nothing here is public: include brdenoise.hpp.
 *
 *  A container is a plain array, or anything with size() and []. A matrix is anything with rows(),
 *  cols() and (row, column), so Eigen's are taken without including Eigen. */
#ifndef BRDENOISE_CONTAINERS_HPP
#define BRDENOISE_CONTAINERS_HPP

#include "error.hpp"

#include <limits>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace brd
{
namespace detail
{

/* Of several overloads that fit, the one with the highest priority is taken. */
template <int N> struct priority : priority<N - 1> {
};
template <> struct priority<0> {
};

template <class Container> auto size_of(const Container &items) -> decltype(size_t(items.size()))
{
    return static_cast<size_t>(items.size());
}

template <class Item, size_t N> size_t size_of(const Item (&)[N])
{
    return N;
}

/* Eigen's indices are signed and the standard library's are not. */
template <class Container>
auto at(Container &items, size_t index)
    -> decltype(items[static_cast<decltype(items.size())>(index)])
{
    return items[static_cast<decltype(items.size())>(index)];
}

template <class Item, size_t N> Item &at(Item (&items)[N], size_t index)
{
    return items[index];
}

template <class Container>
using item_of =
    typename std::decay<decltype(detail::at(std::declval<const Container &>(), 0))>::type;

inline void require_length(const char *name, size_t length, size_t expected)
{
    if (length != expected) {
        throw error(BRD_ERR_ARGUMENT, std::string(name) + " has length " + std::to_string(length) +
                                          ", but should have " + std::to_string(expected));
    }
}

/* ---- Containers of values, and 2-D arrays: matrices and containers of rows ---- */

/* Some of Eigen's expressions, such as a product, cannot be read before they are evaluated. */
template <class Matrix> auto evaluated(const Matrix &matrix, priority<1>) -> decltype(matrix.eval())
{
    return matrix.eval();
}

template <class Matrix> const Matrix &evaluated(const Matrix &matrix, priority<0>)
{
    return matrix;
}

/* The type that holds the values of an array, or of an expression or a view. */
template <class Array>
using plain = typename std::decay<decltype(detail::evaluated(std::declval<const Array &>(),
                                                             priority<1>()))>::type;

struct shape {
    size_t rows;
    size_t columns;
};

template <class Matrix>
auto cell_of(Matrix &matrix, size_t row, size_t column, priority<1>)
    -> decltype(matrix(matrix.rows(), matrix.cols()))
{
    using index = decltype(matrix.rows());
    return matrix(static_cast<index>(row), static_cast<index>(column));
}

template <class Rows>
auto cell_of(Rows &rows, size_t row, size_t column, priority<0>)
    -> decltype(detail::at(rows[0], column))
{
    return detail::at(detail::at(rows, row), column);
}

template <class Matrix>
auto shape_of(const Matrix &matrix, priority<1>) -> decltype(void(matrix.cols()), shape())
{
    return {static_cast<size_t>(matrix.rows()), static_cast<size_t>(matrix.cols())};
}

template <class Rows>
auto shape_of(const Rows &rows, priority<0>) -> decltype(void(size_of(rows[0])), shape())
{
    const shape out = {size_of(rows), size_of(rows) > 0 ? size_of(rows[0]) : 0};
    for (size_t row = 1; row < out.rows; row++) {
        require_length("a row", size_of(detail::at(rows, row)), out.columns);
    }
    return out;
}

template <class Array>
auto shape_of(const Array &array) -> decltype(detail::shape_of(array, priority<1>()))
{
    return detail::shape_of(array, priority<1>());
}

/* A flat container, read as a 2-D array of one row. */
template <class Container> struct one_row {
    const Container &items;

    size_t rows() const
    {
        return 1;
    }

    size_t cols() const
    {
        return size_of(items);
    }

    item_of<Container> operator()(size_t, size_t column) const
    {
        return detail::at(items, column);
    }
};

template <class Array>
auto as_array(const Array &array, priority<1>)
    -> decltype(void(detail::shape_of(array)), detail::evaluated(array, priority<1>()))
{
    return detail::evaluated(array, priority<1>());
}

template <class Container> one_row<Container> as_array(const Container &items, priority<0>)
{
    return {items};
}

template <class Values>
using array_of = typename std::remove_reference<decltype(detail::as_array(
    std::declval<const Values &>(), priority<1>()))>::type;

template <class Values>
using value_of = typename std::decay<decltype(detail::cell_of(
    std::declval<const array_of<Values> &>(), 0, 0, priority<1>()))>::type;

template <class Values> size_t count_of(const Values &values)
{
    const shape sides = detail::shape_of(detail::as_array(values, priority<1>()));
    return sides.rows * sides.columns;
}

/* Goes through a flat container, or through a 2-D array row after row. */
template <class Values, class Visit> void for_each_value(const Values &values, Visit visit)
{
    const auto &array = detail::as_array(values, priority<1>());
    const shape sides = detail::shape_of(array);
    for (size_t row = 0; row < sides.rows; row++) {
        for (size_t column = 0; column < sides.columns; column++) {
            visit(detail::cell_of(array, row, column, priority<1>()));
        }
    }
}

/* A single row or column stands for a flat container. */
template <class Values> void require_shape(const char *name, const Values &values, shape expected)
{
    const shape sides = detail::shape_of(detail::as_array(values, priority<1>()));
    require_length(name, sides.rows * sides.columns, expected.rows * expected.columns);
    if (sides.rows > 1 && sides.columns > 1 && expected.rows > 1) {
        require_length((std::string("a row of ") + name).c_str(), sides.columns, expected.columns);
    }
}

/* ---- Labels ---- */

template <class Label, bool = std::is_enum<Label>::value> struct integer_of {
    static_assert(std::is_integral<Label>::value, "a label must be an integer or an enum");
    using type = Label;
};
template <class Label> struct integer_of<Label, true> : std::underlying_type<Label> {
};

/* A label as a long long or an unsigned long long, whichever holds it. */
template <class Label>
using wide = typename std::conditional<std::is_signed<typename integer_of<Label>::type>::value,
                                       long long, unsigned long long>::type;

template <class Label> wide<Label> widen(Label label)
{
    return static_cast<wide<Label>>(label);
}

inline bool fits_int32(long long value)
{
    return value >= INT32_MIN && value <= INT32_MAX;
}

inline bool fits_int32(unsigned long long value)
{
    return value <= INT32_MAX;
}

template <class Label> int32_t to_int32(Label label)
{
    if (!fits_int32(widen(label))) {
        throw error(BRD_ERR_LIMIT,
                    "the label " + std::to_string(widen(label)) + " does not fit in an int32_t");
    }
    return static_cast<int32_t>(label);
}

template <class Labels> std::vector<int32_t> to_int32_vector(const Labels &labels)
{
    std::vector<int32_t> out(count_of(labels));
    int32_t *next = out.data();
    for_each_value(labels, [&next](value_of<Labels> label) { *next++ = detail::to_int32(label); });
    return out;
}

inline const std::vector<int32_t> &to_int32_vector(const std::vector<int32_t> &labels)
{
    return labels;
}

/* Apart from from_int32(), so that that is small enough to be inlined. */
[[noreturn]] inline void refuse_label(int32_t label, size_t point)
{
    throw error(BRD_ERR_LIMIT, "the label " + std::to_string(label) + " of point " +
                                   std::to_string(point) + " does not fit in the type asked for");
}

template <class Label> Label from_int32(int32_t label, size_t point)
{
    const auto value = static_cast<typename integer_of<Label>::type>(label);
    if (!fits_int32(widen(value)) || static_cast<int32_t>(value) != label) {
        refuse_label(label, point);
    }
    return static_cast<Label>(value);
}

template <class Label> std::vector<Label> from_int32_vector(std::vector<int32_t> labels)
{
    std::vector<Label> out(labels.size());
    for (size_t index = 0; index < out.size(); index++) {
        out[index] = from_int32<Label>(labels[index], index);
    }
    return out;
}

template <> inline std::vector<int32_t> from_int32_vector(std::vector<int32_t> labels)
{
    return labels;
}

/* The C API takes an array of bool, which std::vector<bool> is not. */
class flags
{
  public:
    template <class Flags>
    explicit flags(const Flags &marks) : count(count_of(marks)), values(new bool[count])
    {
        bool *next = values.get();
        for_each_value(marks, [&next](value_of<Flags> mark) { *next++ = static_cast<bool>(mark); });
    }

    /* Sets those of `others` too. Either list may be empty, which marks none. */
    flags with(const std::vector<unsigned char> &others) &&
    {
        if (count == 0) {
            return flags(others);
        }
        for (size_t index = 0; index < count && index < others.size(); index++) {
            values[index] = values[index] || others[index] != 0;
        }
        return std::move(*this);
    }

    /* Calls a setter of the C API. */
    template <class Handle>
    void pass(brd_status (*set)(Handle *, const bool *, size_t), Handle *handle) const
    {
        check(set(handle, count > 0 ? values.get() : nullptr, count));
    }

  private:
    size_t count;
    std::unique_ptr<bool[]> values;
};

/* ---- Points ---- */

/* A row-major copy. The library reads rows of doubles in place, so it makes no second one. */
template <class Value> struct table {
    std::vector<Value> values;
    size_t rows;
    size_t columns;
};

template <class Value, class Point>
auto append(std::vector<Value> &out, const Point &point, priority<2>) -> decltype(void(+point.z))
{
    out.push_back(static_cast<Value>(point.x));
    out.push_back(static_cast<Value>(point.y));
    out.push_back(static_cast<Value>(point.z));
}

template <class Value, class Point>
auto append(std::vector<Value> &out, const Point &point, priority<1>) -> decltype(void(+point.y))
{
    out.push_back(static_cast<Value>(point.x));
    out.push_back(static_cast<Value>(point.y));
}

template <class Value, class Row> void append(std::vector<Value> &out, const Row &row, priority<0>)
{
    static_assert(!std::is_arithmetic<Row>::value,
                  "a flat container needs its dimension: use brd::cloud::from_rows(values, dim)");
    for (size_t index = 0; index < size_of(row); index++) {
        out.push_back(static_cast<Value>(detail::at(row, index)));
    }
}

template <class Value, class Matrix>
auto to_table(const Matrix &expression, priority<1>)
    -> decltype(void(expression.cols()), table<Value>())
{
    const auto &matrix = detail::evaluated(expression, priority<1>());
    table<Value> out = {{}, static_cast<size_t>(matrix.rows()), static_cast<size_t>(matrix.cols())};
    out.values.reserve(out.rows * out.columns);
    for (decltype(matrix.rows()) row = 0; row < matrix.rows(); row++) {
        for (decltype(matrix.cols()) column = 0; column < matrix.cols(); column++) {
            out.values.push_back(static_cast<Value>(matrix(row, column)));
        }
    }
    return out;
}

/* An empty container counts as having one column. */
template <class Value, class Rows> table<Value> to_table(const Rows &rows, priority<0>)
{
    table<Value> out = {{}, size_of(rows), 1};
    for (size_t row = 0; row < out.rows; row++) {
        detail::append(out.values, detail::at(rows, row), priority<2>());
        if (row == 0) {
            out.columns = out.values.size();
            out.values.reserve(out.rows * out.columns);
        }
        if (out.values.size() != (row + 1) * out.columns) {
            require_length(("row " + std::to_string(row)).c_str(),
                           out.values.size() - row * out.columns, out.columns);
        }
    }
    return out;
}

template <class Value, class Rows> table<Value> to_table(const Rows &rows)
{
    return detail::to_table<Value>(rows, priority<1>());
}

} // namespace detail
} // namespace brd

#endif
