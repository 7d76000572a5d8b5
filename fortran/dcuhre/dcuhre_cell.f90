!> One rule on one cell: where its points lie, and what their values say.
module dcuhre_cell
    use, intrinsic :: iso_c_binding, only: c_bool, c_int
    use dcuhre_kinds, only: dp, i8, max_dim, max_orbits
    use dcuhre_rules, only: rule_t
    implicit none(type, external)
    private
    public :: place_points, estimate_cell, leading_axis

    !> Rounding in the values and their sum, as a share of the cell's magnitude.
    real(dp), parameter :: value_rounding = 4*epsilon(1.0_dp)
    !> How far the null rules can amplify each kind of rounding. The tables of degree 13, which
    !> were published with 16 digits, give a constant an error of 61 epsilon.
    real(dp), parameter :: value_noise_gain = 50, node_noise_gain = 8

    !> One component on one cell; rule.h describes the fields. Here axes count from 1.
    type, public, bind(C) :: estimate_t
        real(dp) :: integral, error, magnitude, rounding, noise
        integer(c_int) :: axis
        logical(c_bool) :: asymptotic
    end type estimate_t

contains

    pure subroutine place_points(rule, centre, half, stride, x)
        type(rule_t), intent(in) :: rule
        real(dp), intent(in) :: centre(rule%ndim), half(rule%ndim)
        integer(i8), intent(in) :: stride
        real(dp), intent(inout) :: x(stride*(rule%ndim - 1) + rule%npoints)
        integer(i8) :: row
        integer :: i

        do i = 1, rule%ndim
            row = stride*(i - 1)
            x(row + 1:row + rule%npoints) = centre(i) + half(i)*rule%nodes(:, i)
        end do
    end subroutine place_points

    !> Reduces the values f of one component. `differences` are its fourth differences by axis.
    pure subroutine estimate_cell(rule, centre, half, f, estimate, differences)
        type(rule_t), intent(in) :: rule
        real(dp), intent(in) :: centre(rule%ndim), half(rule%ndim), f(rule%npoints)
        type(estimate_t), intent(out) :: estimate
        real(dp), intent(out) :: differences(max_dim)
        real(dp) :: basic, nulls(4), absolute, jacobian, volume, from_values, from_nodes

        jacobian = product(half)
        volume = jacobian*ishft(1, rule%ndim)
        call apply_rules(rule, f, basic, nulls, absolute)
        call judge_null_rules(rule, nulls, estimate)
        estimate%integral = jacobian*basic
        estimate%error = jacobian*estimate%error
        estimate%magnitude = jacobian*absolute

        from_values = value_rounding*estimate%magnitude
        from_nodes = volume*node_rounding(rule, centre, half, f)
        estimate%rounding = from_values + from_nodes
        estimate%noise = value_noise_gain*from_values + node_noise_gain*from_nodes

        call fourth_differences(rule, f, differences)
        estimate%axis = leading_axis(differences(:rule%ndim))
        if (rule%guarded) call consult_guards(rule, f, volume, differences, estimate)
    end subroutine estimate_cell

    !> The terms are added in the order of Algorithm 698, whose rounding the SINGINT paper prints.
    pure subroutine apply_rules(rule, f, basic, nulls, absolute)
        type(rule_t), intent(in) :: rule
        real(dp), intent(in) :: f(rule%npoints)
        real(dp), intent(out) :: basic, nulls(4), absolute
        real(dp) :: total, bulk
        integer :: i, j, at

        associate (w => rule%table%weights, nu => rule%table%null_weights, first => rule%first)
            basic = w(1)*f(1)
            nulls = nu(1, :)*f(1)
            absolute = abs(basic)
            do i = 1, rule%ndim
                do j = 2, 3
                    at = on_axis(rule, j, i)
                    total = f(at) + f(at + 1)
                    absolute = absolute + abs(w(j))*(abs(f(at)) + abs(f(at + 1)))
                    basic = basic + w(j)*total
                    nulls = nulls + nu(j, :)*total
                end do
            end do
            do j = 4, rule%table%norbits
                total = 0
                bulk = 0
                do at = first(j), first(j + 1) - 1, 2
                    total = (total + f(at)) + f(at + 1)
                    bulk = bulk + (abs(f(at)) + abs(f(at + 1)))
                end do
                absolute = absolute + abs(w(j))*bulk
                basic = basic + w(j)*total
                nulls = nulls + nu(j, :)*total
            end do
        end associate
    end subroutine apply_rules

    !> The point of an axis orbit on the positive side of an axis. Its mirror image comes next.
    pure integer function on_axis(rule, orbit, axis)
        type(rule_t), intent(in) :: rule
        integer, intent(in) :: orbit, axis

        on_axis = rule%first(orbit) + 2*(axis - 1)
    end function on_axis

    !> One null rule may vanish by accident, so each pair is judged by its largest combination.
    pure subroutine judge_null_rules(rule, nulls, estimate)
        type(rule_t), intent(in) :: rule
        real(dp), intent(in) :: nulls(4)
        type(estimate_t), intent(inout) :: estimate
        real(dp) :: e(3)
        integer :: j, k

        e = 0
        do k = 1, 3
            do j = 1, max_orbits
                e(k) = max(e(k), abs(nulls(k + 1) + rule%mix(j, k)*nulls(k))*rule%mix_scale(j, k))
            end do
        end do
        estimate%asymptotic = rule%table%decay*e(1) <= e(2) .and. rule%table%decay*e(2) <= e(3)
        if (estimate%asymptotic) then
            estimate%error = rule%table%asymptotic_factor*e(1)
        else
            estimate%error = rule%table%rough_factor*max(e(1), e(2), e(3))
        end if
    end subroutine judge_null_rules

    !> How much f changes when a node moves by its own rounding error.
    pure real(dp) function node_rounding(rule, centre, half, f)
        type(rule_t), intent(in) :: rule
        real(dp), intent(in) :: centre(rule%ndim), half(rule%ndim), f(rule%npoints)
        real(dp) :: least, most
        integer :: i, j, at

        node_rounding = 0
        do i = 1, rule%ndim
            least = f(1)
            most = f(1)
            do j = 2, rule%last_axis_orbit
                at = on_axis(rule, j, i)
                least = min(least, f(at), f(at + 1))
                most = max(most, f(at), f(at + 1))
            end do
            node_rounding = node_rounding &
                            + (most - least)*(epsilon(f)/4*(abs(centre(i))/half(i) + 1))
        end do
    end function node_rounding

    pure subroutine fourth_differences(rule, f, differences)
        type(rule_t), intent(in) :: rule
        real(dp), intent(in) :: f(rule%npoints)
        real(dp), intent(out) :: differences(max_dim)
        real(dp) :: ratio, difference
        integer :: i, alpha, beta

        ratio = (rule%table%generators(1, 3)/rule%table%generators(1, 2))**2
        differences = 0
        do i = 1, rule%ndim
            alpha = on_axis(rule, 2, i)
            beta = on_axis(rule, 3, i)
            difference = (2*(1 - ratio)*f(1) - (f(beta) + f(beta + 1))) &
                         + ratio*(f(alpha) + f(alpha + 1))
            if (abs((f(1) + difference/4) - f(1)) > 0) differences(i) = abs(difference)
        end do
    end subroutine fourth_differences

    !> The first of the highest scores, or 0 if none is positive.
    pure integer function leading_axis(scores)
        real(dp), intent(in) :: scores(:)
        real(dp) :: best
        integer :: i

        leading_axis = 0
        best = 0
        do i = 1, size(scores)
            if (scores(i) > best) then
                leading_axis = i
                best = scores(i)
            end if
        end do
    end function leading_axis

    !> A jump or kink between the outermost nodes and a face is invisible to the null rules. It
    !> shows as a guard whose value the polynomial through the axis nodes fails to predict. That
    !> also names the axis of a jump beyond the inner nodes, which fourth differences cannot see.
    pure subroutine consult_guards(rule, f, volume, differences, estimate)
        type(rule_t), intent(in) :: rule
        real(dp), intent(in) :: f(rule%npoints), volume, differences(max_dim)
        type(estimate_t), intent(inout) :: estimate
        real(dp) :: surprises(max_dim), plus, minus, hidden
        integer :: i, j, at

        do i = 1, rule%ndim
            at = on_axis(rule, rule%table%norbits + 1, i)
            plus = f(at) - f(1)
            minus = f(at + 1) - f(1)
            do j = 2, rule%last_axis_orbit
                at = on_axis(rule, j, i)
                associate (near => rule%near_weights(j), far => rule%far_weights(j))
                    plus = plus - near*(f(at) - f(1)) - far*(f(at + 1) - f(1))
                    minus = minus - far*(f(at) - f(1)) - near*(f(at + 1) - f(1))
                end associate
            end do
            surprises(i) = abs(plus) + abs(minus)
        end do
        hidden = volume*rule%strip_share*sum(surprises(:rule%ndim))
        if (hidden > estimate%error) then
            estimate%error = hidden
            estimate%axis = leading_axis(surprises(:rule%ndim))
            estimate%asymptotic = .false.
        else
            surprises(:rule%ndim) = surprises(:rule%ndim) + differences(:rule%ndim)
            estimate%axis = leading_axis(surprises(:rule%ndim))
        end if
    end subroutine consult_guards
end module dcuhre_cell
