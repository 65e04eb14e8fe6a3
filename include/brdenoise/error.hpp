/** The C++ wrapper's exception, and how an exception gets past the C library. */
#ifndef BRDENOISE_ERROR_HPP
#define BRDENOISE_ERROR_HPP

#include "common.h"

#include <exception>
#include <memory>
#include <stdexcept>
#include <string>

/** The C++ wrapper. @since 1.1 */
namespace brd
{

/** A failed call. what() is the sentence of brd_last_error(). */
class error : public std::runtime_error
{
  public:
    /** Makes an error from its status and message. */
    error(brd_status status, const std::string &message) : std::runtime_error(message), code(status)
    {
    }

    /** The kind of failure. */
    brd_status status() const noexcept
    {
        return code;
    }

  private:
    brd_status code;
};

namespace detail
{

/* What a callback threw, kept until the C library has returned. Callbacks run on the thread that
 * called the library. */
inline std::exception_ptr &pending_exception()
{
    static thread_local std::exception_ptr exception;
    return exception;
}

} // namespace detail

/** Throws a brd::error unless `status` is BRD_OK. Use it on your own calls of the C API. If the
 *  call failed because a progress callback threw, that exception is thrown instead. */
inline void check(brd_status status)
{
    if (status == BRD_OK) {
        return;
    }
    const std::exception_ptr thrown = detail::pending_exception();
    detail::pending_exception() = nullptr;
    if (thrown && status == BRD_ERR_CANCELLED) {
        std::rethrow_exception(thrown);
    }
    throw error(status, brd_last_error());
}

} // namespace brd

#endif
