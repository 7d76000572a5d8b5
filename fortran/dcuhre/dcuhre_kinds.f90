!> The kinds, limits and rule table shared by all parts of DCUHRE.
module dcuhre_kinds
    use, intrinsic :: iso_c_binding, only: c_double, c_int64_t
    implicit none(type, external)
    private

    integer, parameter, public :: dp = c_double
    integer, parameter, public :: i8 = c_int64_t
    integer, parameter, public :: max_dim = 15
    integer, parameter, public :: max_orbits = 14

    !> A fully symmetric rule on [-1, 1]^n with its four null rules. An orbit is the set of points
    !> that permutations and changes of sign make of a generator. The first generator is the
    !> centre, and the next two lie on an axis.
    type, public :: table_t
        integer :: norbits = 0
        real(dp) :: generators(max_dim, max_orbits) = 0
        real(dp) :: weights(max_orbits) = 0
        real(dp) :: null_weights(max_orbits, 4) = 0
        !> A cell is asymptotic if each null rule exceeds the one before by this factor.
        real(dp) :: decay = 5
        real(dp) :: asymptotic_factor = 1
        real(dp) :: rough_factor = 5
    end type table_t
end module dcuhre_kinds
