!> The rules of degree 9 and 7 in any dimension, after A. Genz and A. Malik, SIAM J. Numer. Anal. 20
!> (1983) 580. Each degree has a family of rules for the mean over the cube. One member is the basic
!> rule, and its differences from four others are the null rules. The weight of the centre is left
!> for the caller, who knows the sizes of the orbits.
module dcuhre_formulas
    use dcuhre_kinds, only: dp, max_orbits, table_t
    implicit none(type, external)
    private
    public :: degree_9_table, degree_7_table

    ! Squared coordinates. The first is 0.4707 in single precision, as Algorithm 698 has it.
    real(dp), parameter :: a = 15794071.0_dp/2**25
    real(dp), parameter :: b = 4/(15 - 5/a)
    real(dp), parameter :: r = (1 - b/a)/27
    real(dp), parameter :: c = (5 - 7*b - 35*r)/(7 - 35*b/3 - 35*r/a)
    real(dp), parameter :: rc = r*(1 - c/a)/3
    real(dp), parameter :: d = (7 - 9*(b + c) + 63*b*c/5 - 63*rc) &
                               /(9 - 63*(b + c)/5 + 21*b*c - 63*rc/a)
    real(dp), parameter :: q9 = 1.0_dp/16, q7 = 9.0_dp/16

contains

    pure subroutine degree_9_table(n, table)
        integer, intent(in) :: n
        type(table_t), intent(out) :: table
        real(dp), parameter :: x6 = 1.0_dp/7, x4y2 = 1.0_dp/15, x2y2z2 = 1.0_dp/27
        real(dp), parameter :: corners(0:3) = [1.0_dp/81, 1.0_dp/108, 5.0_dp/324, 2.0_dp/81]/a**4
        real(dp) :: u(max_orbits, 0:4)

        table%norbits = merge(8, 9, n == 2)
        table%generators(1, 2:5) = sqrt([b, c, d, q9])
        table%generators(1:2, 6) = sqrt(b)
        table%generators(1:2, 7) = sqrt([b, c])
        if (n > 2) table%generators(1:3, 8) = sqrt(b)
        table%generators(1:n, table%norbits) = sqrt(a)

        call degree_9_member(n, corners(0), x6, x4y2, x2y2z2, 4, u(:, 0))
        call degree_9_member(n, corners(1), x6, x4y2, x2y2z2, 4, u(:, 1))
        call degree_9_member(n, corners(2), x6, x4y2, x2y2z2, 5, u(:, 2))
        call degree_9_member(n, corners(3), 2*x6, 2*x4y2 + corners(3)*a*(a - b)*(a - 1), &
                             2*x2y2z2, 4, u(:, 3))
        u(:, 4) = 0
        u(2, 4) = 1/(6*b)
        call set_weights(n, u, table)
    end subroutine degree_9_table

    !> The member with a given total weight on its last orbit, given means of three monomials, and
    !> its third axis node in the orbit `third`.
    pure subroutine degree_9_member(n, corner, x6, x4y2, x2y2z2, third, u)
        integer, intent(in) :: n, third
        real(dp), intent(in) :: corner, x6, x4y2, x2y2z2
        real(dp), intent(out) :: u(max_orbits)
        real(dp) :: s, triple

        s = merge(d, q9, third == 4)
        triple = (x2y2z2 - corner*a**3)/(8*b**3)
        u = 0
        if (n > 2) u(8) = triple
        u(merge(8, 9, n == 2)) = corner/ishft(1, n)
        u(7) = (x4y2 - b/9 - corner*a**2*(a - b))/(4*b*c*(c - b))
        u(6) = (1.0_dp/9 - corner*a**2 - 8*b*c*u(7))/(4*b**2) - 2*(n - 2)*triple
        u(third) = on_axis(s, b, c)
        u(3) = on_axis(c, b, s) - 2*(n - 1)*u(7)
        u(2) = on_axis(b, c, s) - 2*(n - 1)*(u(6) + u(7) + (n - 2)*triple)
    contains
        pure real(dp) function on_axis(t, y, z)
            real(dp), intent(in) :: t, y, z

            on_axis = (x6 - (y + z)/5 + y*z/3 - corner*a*(a - y)*(a - z))/(2*t*(t - y)*(t - z))
        end function on_axis
    end subroutine degree_9_member

    pure subroutine degree_7_table(n, table)
        integer, intent(in) :: n
        type(table_t), intent(out) :: table
        real(dp), parameter :: x4 = 1.0_dp/5, x2y2 = 1.0_dp/9
        real(dp), parameter :: corners(0:3) = [1.0_dp/27, 1.0_dp/36, 5.0_dp/108, 1.0_dp/54]/a**3
        real(dp) :: u(max_orbits, 0:4)

        table%norbits = 6
        table%generators(1, 2:4) = sqrt([c, b, q7])
        table%generators(1:2, 5) = sqrt(b)
        table%generators(1:n, 6) = sqrt(a)

        call degree_7_member(n, corners(0), x4, x2y2, 2, u(:, 0))
        call degree_7_member(n, corners(1), x4, x2y2, 2, u(:, 1))
        call degree_7_member(n, corners(2), x4, x2y2, 4, u(:, 2))
        call degree_7_member(n, corners(3), x4/2, x2y2/2, 2, u(:, 3))
        u(:, 4) = 0
        call set_weights(n, u, table)
    end subroutine degree_7_table

    !> As for degree 9, with two monomials and a second axis node in the orbit `second`.
    pure subroutine degree_7_member(n, corner, x4, x2y2, second, u)
        integer, intent(in) :: n, second
        real(dp), intent(in) :: corner, x4, x2y2
        real(dp), intent(out) :: u(max_orbits)
        real(dp) :: s

        s = merge(c, q7, second == 2)
        u = 0
        u(6) = corner/ishft(1, n)
        u(5) = (x2y2 - corner*a**2)/(4*b**2)
        u(second) = on_axis(s, b)
        u(3) = on_axis(b, s) - 2*(n - 1)*u(5)
    contains
        pure real(dp) function on_axis(t, y)
            real(dp), intent(in) :: t, y

            on_axis = (x4 - y/3 - corner*a*(a - y))/(2*t*(t - y))
        end function on_axis
    end subroutine degree_7_member

    pure subroutine set_weights(n, members, table)
        integer, intent(in) :: n
        real(dp), intent(in) :: members(max_orbits, 0:4)
        type(table_t), intent(inout) :: table
        integer :: k

        table%weights = ishft(1, n)*members(:, 0)
        do k = 1, 4
            table%null_weights(:, k) = members(:, k) - members(:, 0)
        end do
    end subroutine set_weights
end module dcuhre_formulas
