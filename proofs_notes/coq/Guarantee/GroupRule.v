(** What rounding a fractional assignment to groups costs, and the makespan theorem. *)

From Certsched Require Export Separation.

Section Rule.
  Context {R : run} {K γ θ x completion} (G : getf R) (rule : group_rule R K γ θ x completion).
  Let WF := problem_well_formed R G.

  Lemma point : fractional R K x completion.
  Proof. apply rule. Qed.

  Lemma share_nonneg j i : In j (tasks R) -> In i (machines R) -> 0 <= x j i.
  Proof. intros. now apply point. Qed.

  Lemma share_time_nonneg j i : In j (tasks R) -> In i (machines R) -> 0 <= x j i * size R j / speed R i.
  Proof.
    intros Hj Hi. pose proof (share_nonneg j i Hj Hi). pose proof (size_nonneg G j Hj).
    pose proof (speed_positive G i Hi). apply div_nonneg; nra.
  Qed.

  Lemma γ_at_least_1 j : In j (tasks R) -> 1 <= γ.
  Proof.
    intros Hj. destruct rule as (_ & _ & by_speed & _ & follows).
    destruct (follows j Hj) as (_ & _ & _ & _ & [_ below_K] & _).
    destruct (proj1 (in_members _ _ _) (host_in_group G j Hj)) as [Hh own].
    destruct (by_speed _ Hh _ Hh) as [_ alike]; [unfold kept; lia|].
    specialize (alike eq_refl). pose proof (speed_positive G _ Hh). nra.
  Qed.

  (** More than 1 − θ of the task lies on machines that are at most γ times as fast as its host. *)
  Lemma running_le_duration j : In j (tasks R) -> running R j <= chain_factor γ θ * duration R x j.
  Proof.
    intros Hj. pose proof (γ_at_least_1 j Hj). destruct rule as (_ & ? & by_speed & _ & follows).
    destruct (follows j Hj) as (ℓ & _ & _ & little_above & ? & _).
    destruct (proj1 (in_members _ _ _) (host_in_group G j Hj)) as [Hh own].
    pose proof (speed_positive G _ Hh). destruct (own_slot G j Hj) as (_ & ? & _).
    enough (slow : (1 - share_from R x (S ℓ) j) * running R j <= γ * duration R x j).
    { unfold chain_factor. setoid_replace (γ / (1 - θ) * duration R x j)
        with (γ * duration R x j / (1 - θ)) by (field; lra).
      apply Qle_shift_div_l; nra. }
    rewrite <- (shares_whole _ _ _ _ point j Hj). unfold share_from, duration.
    rewrite <- sum_minus, <- sum_scale_r, <- sum_scale. apply sum_le. intros i Hi.
    pose proof (share_time_nonneg j i Hj Hi) as time. pose proof (speed_positive G i Hi).
    destruct (Nat.leb_spec (S ℓ) (group R i)); [nra|].
    assert (speed R i <= γ * speed R (host R j)).
    { destruct (by_speed i Hi _ Hh) as [slower alike]; [unfold kept; lia|].
      destruct (Nat.eq_dec (group R i) (group R (host R j))); [auto|].
      specialize (slower ltac:(lia)). nra. }
    setoid_replace ((x j i - 0) * running R j)
      with (speed R i / speed R (host R j) * (x j i * size R j / speed R i))
      by (unfold running; field; lra).
    apply Qmult_le_compat_r; [now apply Qle_shift_div_r|easy].
  Qed.

  Lemma chain_factor_nonneg j : In j (tasks R) -> 0 <= chain_factor γ θ.
  Proof. intros ?%γ_at_least_1. destruct rule as (_ & ? & _). apply div_nonneg; lra. Qed.

  Lemma chain_bound steps c j : chain R steps c j -> P R c j <= chain_factor γ θ * completion j.
  Proof.
    revert j. unfold P. induction c as [|e c IH]; intros j whole.
    all: pose proof (chain_task _ _ _ _ WF whole) as Hj.
    all: pose proof (running_le_duration j Hj); pose proof (chain_factor_nonneg j Hj); simpl.
    - pose proof (completes_after_duration _ _ _ _ point j Hj). nra.
    - destruct whole as (He & <- & _ & ?%IH).
      pose proof (completes_after_inputs _ _ _ _ point e He). nra.
  Qed.

  (** The groups from ℓ on hold θ of the task, and none has more speed than the task's own. *)
  Lemma task_load j : In j (tasks R) ->
    θ * (size R j / total_speed R (assigned R j))
      <= Σ i ∈ machines R, @pace R i * (x j i * size R j / speed R i).
  Proof.
    intros Hj. destruct rule as (_ & _ & _ & _ & follows).
    destruct (follows j Hj) as (ℓ & _ & enough_above & _ & _ & largest).
    pose proof (size_nonneg G j Hj).
    destruct (proj1 (in_members _ _ _) (host_in_group G j Hj)) as [Hh%(speed_le_total G) own].
    rewrite own in Hh.
    eapply Qle_trans; [apply Qmult_le_compat_r; [apply enough_above|apply div_nonneg; lra]|].
    unfold share_from. rewrite <- sum_scale_r. apply sum_le. intros i Hi.
    pose proof (share_time_nonneg j i Hj Hi). pose proof (pace_range G i Hi).
    destruct (Nat.leb_spec ℓ (group R i)); [|nra].
    destruct (shares_nonneg _ _ _ _ point j Hj i Hi) as [? discarded].
    destruct (le_lt_dec K (group R i)).
    { rewrite discarded at 1 by (unfold kept; lia). nra. }
    pose proof (speed_le_total G i Hi).
    setoid_replace (@pace R i * (x j i * size R j / speed R i))
      with (x j i * (size R j / total_speed R (group R i))) by (unfold pace; field; lra).
    apply scale_le, div_by_more, largest; rewrite ?in_seq; easy || lra || lia.
  Qed.

  Definition kept_machines := filter (fun i => group R i <? K)%nat (machines R).

  (** Within a group the paces add up to 1. *)
  Lemma total_pace : sum kept_machines (@pace R) <= inject_Z (Z.of_nat K).
  Proof.
    rewrite <- (seq_length K 0), <- count_length.
    rewrite (sum_eq _ _ (fun i => / total_speed R (group R i) * speed R i))
      by (intros; unfold pace, Qdiv; lra).
    rewrite (sum_by_number (group R) (seq 0 K) _ (fun k => / total_speed R k) (speed R)).
    - apply sum_le. intros k _.
      assert (all_members : sum (filter (fun i => group R i =? k)%nat kept_machines) (speed R)
                            <= total_speed R k).
      { unfold total_speed, members, kept_machines. rewrite !sum_filter. apply sum_le.
        intros i ?%(speed_positive G). destruct (_ <? _)%nat, (_ =? _)%nat; lra. }
      destruct (Qlt_le_dec 0 (total_speed R k)).
      + rewrite Qmult_comm. apply Qle_shift_div_r; lra.
      + assert (0 <= total_speed R k).
        { apply sum_nonneg. intros i [?%(speed_positive G) _]%in_members. lra. }
        setoid_replace (total_speed R k) with 0 by lra. change (/ 0) with 0. lra.
    - apply seq_NoDup.
    - intros i [_ ?%Nat.ltb_lt]%filter_In. apply in_seq. lia.
  Qed.

  Lemma load_bound T l : incl l (tasks R) -> 0 <= T ->
    (every i ∈ machines R, load R x l i <= T) -> D R l <= load_factor K θ * T.
  Proof.
    intros inside ? loads. assert (0 < θ) by apply rule.
    unfold load_factor. setoid_replace (inject_Z (Z.of_nat K) / θ * T)
      with (inject_Z (Z.of_nat K) * T / θ) by (field; lra).
    apply Qle_shift_div_l; [easy|]. unfold D. rewrite Qmult_comm, <- sum_scale.
    eapply Qle_trans; [apply sum_le; intros j Hj%inside; apply (task_load j Hj)|].
    eapply Qle_trans; [|apply Qmult_le_compat_r; [apply total_pace|easy]].
    unfold kept_machines. rewrite sum_swap, sum_filter, <- sum_scale_r. apply sum_le. intros i Hi.
    rewrite sum_scale. destruct (Nat.ltb_spec (group R i) K).
    - apply scale_le; [now apply pace_range|now apply loads].
    - rewrite sum_zero; [lra|]. intros j Hj%inside.
      rewrite (proj2 (shares_nonneg _ _ _ _ point j Hj i Hi)) by (unfold kept; lia). unfold Qdiv. lra.
  Qed.
End Rule.

Theorem chain_lemma_holds : chain_lemma.
Proof. intros R K γ θ x completion steps c j G rule. apply (chain_bound G rule). Qed.

Theorem load_lemma_holds : load_lemma.
Proof. intros R K γ θ x completion T l G rule ? (? & _ & ?). now apply (load_bound G rule). Qed.

Theorem makespan_theorem_holds : makespan_theorem.
Proof.
  intros R K γ θ x completion T c j G unreleased arrival rule horizon.
  pose proof (separation_holds R c j G unreleased arrival). destruct arrival as [whole _].
  pose proof (chain_task _ _ _ _ (problem_well_formed R G) whole) as Hj.
  pose proof (chain_bound G rule _ c j whole). pose proof (chain_factor_nonneg G rule j Hj).
  pose proof (load_lemma_holds _ _ _ _ _ _ T _ G rule (incl_refl _) horizon).
  assert (completion j <= T) by now apply horizon. nra.
Qed.
