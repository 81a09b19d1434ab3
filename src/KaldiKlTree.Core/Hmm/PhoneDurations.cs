namespace KaldiKlTree.Core.Hmm;

/// <summary>Moves the phone boundaries of an utterance to another frame rate and topology.</summary>
internal static class PhoneDurations
{
    /// <summary>
    /// Keeps the frames <c>offset</c>, <c>offset + factor</c> and so on. Phones that become too short for their HMM
    /// then take turns to borrow one frame from the nearest phone that can spare it: the order of Kaldi's
    /// <c>ComputeNewPhoneLengths</c>.
    /// </summary>
    /// <returns>False if there are too few frames for all the phones.</returns>
    public static bool TrySubsample(Span<PhoneSegment> phones, Topology topology, int factor, int offset)
    {
        int[] lengths = new int[phones.Length], minLengths = new int[phones.Length];
        long spare = 0;
        for (int i = 0; i < phones.Length; i++)
        {
            lengths[i] = KeptBefore(phones[i].End) - KeptBefore(phones[i].Start);
            minLengths[i] = topology[phones[i].Phone].MinLength;
            spare += lengths[i] - minLengths[i];
        }

        for (bool borrowed = spare >= 0; borrowed;)
        {
            borrowed = false;
            for (int i = 0; i < phones.Length; i++)
            {
                if (lengths[i] >= minLengths[i])
                    continue;
                int left = FindDonor(i, -1, out int toLeft);
                int right = FindDonor(i, +1, out int toRight);
                lengths[toRight < toLeft ? right : left]--;
                lengths[i]++;
                borrowed = true;
            }
        }

        for (int i = 0, start = 0; i < phones.Length; start += lengths[i++])
            phones[i] = phones[i] with { Start = start, Length = lengths[i] };
        return spare >= 0;

        int KeptBefore(int frame) => (int)(((long)frame - offset + factor - 1) / factor);

        int FindDonor(int borrower, int direction, out int framesBetween)
        {
            framesBetween = 0;
            for (int i = borrower + direction; (uint)i < (uint)lengths.Length; i += direction)
            {
                if (lengths[i] > minLengths[i])
                    return i;
                framesBetween += lengths[i];
            }

            framesBetween = int.MaxValue;
            return -1;
        }
    }
}
