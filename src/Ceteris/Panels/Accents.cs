using System.Text;

namespace Ceteris.Panels;

/// <summary>
/// Joins a letter and the accent that follows it, as macOS may save them, into the one character that looks the same. The runtime's
/// own normalisation needs ICU, which the command line does without, so this has the European letters of Unicode's form NFC.
/// </summary>
internal static class Accents
{
    public static ReadOnlySpan<char> Compose(ReadOnlySpan<char> text) => text.ContainsAnyInRange('\u0300', '\u0328') ? Joined(text) : text;

    private static string Joined(ReadOnlySpan<char> text)
    {
        var joined = new StringBuilder(text.Length);
        foreach (char letter in text)
        {
            string pairs = PairsOf(letter);
            if (joined.Length > 0 && pairs.IndexOf(joined[^1]) is var at and >= 0 && at % 2 == 0)
            {
                joined[^1] = pairs[at + 1];
            }
            else
            {
                joined.Append(letter);
            }
        }

        return joined.ToString();
    }

    /// <summary>Each letter that takes an accent, followed by the two as one.</summary>
    private static string PairsOf(char accent) => accent switch
    {
        '\u0300' => "AÀEÈIÌOÒUÙaàeèiìoòuù",
        '\u0301' => "AÁEÉIÍOÓUÚYÝaáeéiíoóuúyýCĆcćLĹlĺNŃnńRŔrŕSŚsśZŹzź",
        '\u0302' => "AÂEÊIÎOÔUÛaâeêiîoôuûCĈcĉGĜgĝHĤhĥJĴjĵSŜsŝWŴwŵYŶyŷ",
        '\u0303' => "AÃNÑOÕaãnñoõIĨiĩUŨuũ",
        '\u0304' => "AĀaāEĒeēIĪiīOŌoōUŪuū",
        '\u0306' => "AĂaăEĔeĕGĞgğIĬiĭOŎoŏUŬuŭИЙий",
        '\u0307' => "CĊcċEĖeėGĠgġIİZŻzż",
        '\u0308' => "AÄEËIÏOÖUÜaäeëiïoöuüyÿYŸЕЁеё",
        '\u030A' => "AÅaåUŮuů",
        '\u030B' => "OŐoőUŰuű",
        '\u030C' => "CČcčDĎdďEĚeěLĽlľNŇnňRŘrřSŠsšTŤtťZŽzž",
        '\u0326' => "SȘsșTȚtț",
        '\u0327' => "CÇcçGĢgģKĶkķLĻlļNŅnņRŖrŗSŞsşTŢtţ",
        '\u0328' => "AĄaąEĘeęIĮiįUŲuų",
        _ => "",
    };
}
